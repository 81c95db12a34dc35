"""Distributions, scores and steps that several test files use."""

import numpy as np
import pytest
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


def uniforms(strong, weak):
    """Two groups with uniform values from zero to these tops."""
    return {"strong": stats.uniform(0, strong), "weak": stats.uniform(0, weak)}


def cdf_error(fit, truth):
    """The largest error of any group's cdf, between its quantiles 0.25 and 0.9."""
    ranks, errors = np.linspace(0.25, 0.9, 66), []
    for group, dist in truth.items():
        estimate, points = fit.distributions[group], dist.ppf(ranks)
        seen = (points > estimate.known_range[0]) & (points < estimate.known_range[1])
        errors.append(np.abs(estimate.cdf(points) - ranks)[seen].max())
    return max(errors)


def true_matrix(screened, most=4):
    """Counts of bids by potential bidders, with 1 and 2 pooled and empty auctions unseen."""
    counts = stats.binom.pmf(np.arange(1, most + 1)[:, None], range(2, most + 1), 1 - screened)
    return np.vstack([counts[:2].sum(axis=0), counts[2:]]) / counts.sum(axis=0)


def link_or_skip(path, target):
    """Make a symbolic link, which Windows allows only to some users."""
    try:
        path.symlink_to(target)
    except OSError as error:
        if getattr(error, "winerror", None) != 1314:  # a required privilege is not held
            raise
        pytest.skip("This user may not make symbolic links.")


def winning_bids(bids):
    return bids.loc[bids.groupby("auction")["bid"].idxmax()]
