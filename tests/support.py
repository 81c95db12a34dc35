"""Distributions and scores that several test files use."""

import numpy as np
from scipy import stats


class TwoHumps:
    """A mixture of two betas, with only the three methods that the package requires."""

    parts = (stats.beta(3, 10), stats.beta(12, 4))

    def cdf(self, x):
        return (self.parts[0].cdf(x) + self.parts[1].cdf(x)) / 2

    def pdf(self, x):
        return (self.parts[0].pdf(x) + self.parts[1].pdf(x)) / 2

    def ppf(self, q):
        grid = np.linspace(0, 1, 20_001)
        return np.interp(q, self.cdf(grid), grid)


def relative_error(fit, bids):
    """Root mean squared error of pseudo-values, over the standard deviation of values."""
    miss = (fit.pseudo_values - bids["value"]).to_numpy()
    return np.sqrt(np.mean(miss**2)) / bids["value"].std()
