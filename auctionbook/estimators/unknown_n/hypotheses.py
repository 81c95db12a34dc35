"""Tests of the conditions that the data can speak to."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from auctionbook._types import Floats
from auctionbook.estimators.shared.restrictions import RankCorrelation
from auctionbook.estimators.unknown_n.mixture import Mixture, run_em
from auctionbook.estimators.unknown_n.model import Model
from auctionbook.smoothing.samples import distinct
from auctionbook.tables.proxies import ProxiedBids


class ChiSquare(NamedTuple):
    """A statistic, and its degrees of freedom under the null hypothesis."""

    statistic: float
    df: int

    @property
    def p_value(self) -> float:
        """Return the chance of a larger statistic."""
        return float(stats.chi2.sf(self.statistic, self.df))


def deficient_rank(sample: ProxiedBids) -> ChiSquare:
    """Test that the table of proxy by instrument has less than full rank.

    If so, some score for the proxy is uncorrelated with every score for the instrument.
    The last singular vectors are the candidates, and the test is of their mean products.
    """
    cells = sample.cells()
    cells = cells[:, cells.any(axis=0)]  # a resample can lose a level
    shares = cells / cells.sum()
    rows, columns = np.sqrt(shares.sum(axis=1)), np.sqrt(shares.sum(axis=0))
    left, _, right = np.linalg.svd(shares / np.outer(rows, columns))
    by_proxy, by_instrument = left[:, -1] / rows, right[len(rows) - 1 :] / columns
    mean = by_instrument @ (by_proxy @ shares)
    second_moment = (by_instrument * (by_proxy**2 @ shares)) @ by_instrument.T
    statistic = cells.sum() * mean @ np.linalg.pinv(second_moment) @ mean
    return ChiSquare(float(statistic), len(mean))


def binomial_counts(model: Model, free: Mixture) -> tuple[ChiSquare, Mixture]:
    """Test binomial counts with one F(r) by likelihood ratio; return the restricted fit too."""
    restricted = run_em(replace(model, binomial=True), free.posterior)
    statistic = max(2 * (free.log_likelihood - restricted.log_likelihood), 0)
    return ChiSquare(statistic, int(np.sum(model.sample.n_values - 1)) - 1), restricted


def equal_neighbours(
    sample: ProxiedBids, matrix: Floats, features: list[Floats]
) -> list[ChiSquare]:
    """Test, for each two neighbouring numbers, that these features of bids have equal means.

    The means are the eigenvalues, and an eigenvalue's first-order error does not depend
    on the errors in its eigenvectors.
    """
    left, right = np.linalg.pinv(matrix), np.linalg.pinv(sample.cells()) @ matrix
    weights = left.T[sample.proxy] * right[sample.instrument]
    by_auction = np.column_stack([sample.auction_means(feature) for feature in features])
    means = weights.T @ by_auction
    tests = []
    for k in range(len(matrix) - 1):
        lower, upper = (weights[:, [j]] * (by_auction - means[j]) for j in (k, k + 1))
        gap, variance = means[k + 1] - means[k], (upper - lower).T @ (upper - lower)
        tests.append(ChiSquare(float(gap @ np.linalg.pinv(variance) @ gap), len(gap)))
    return tests


def independent_rivals(sample: ProxiedBids, bids: Floats, posterior: Floats) -> RankCorrelation:
    """Correlate rivals' ranks within each number of bidders, weighting by the posterior."""
    auction, n_bids, place = sample.bids.auction, sample.bids.n_bids, distinct(bids).place
    products = 0.0
    for chance in posterior.T:
        mass = np.bincount(place, chance[auction])
        scores = np.sqrt(12) * ((np.cumsum(mass) - mass / 2) / mass.sum() - 0.5)[place]
        products += chance @ (np.bincount(auction, scores) ** 2 - np.bincount(auction, scores**2))
    pairs = max(int(n_bids @ (n_bids - 1)) // 2, 1)
    return RankCorrelation(float(products / 2 / pairs), pairs)
