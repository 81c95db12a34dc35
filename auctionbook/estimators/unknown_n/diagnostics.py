"""Reasons to doubt a fit with an unknown number of bidders."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from auctionbook.estimators.shared.doubts import FEW_BIDS, falling_values
from auctionbook.estimators.unknown_n import hypotheses
from auctionbook.estimators.unknown_n.eigen import ROUNDING
from auctionbook.estimators.unknown_n.estimate import Estimate
from auctionbook.estimators.unknown_n.likelihood import Likelihood
from auctionbook.estimators.unknown_n.lot_results import LotResults
from auctionbook.estimators.unknown_n.scale import fit_reserves
from auctionbook.estimators.unknown_n.settings import Findings
from auctionbook.tables.proxies import ProxiedBids

_LEVEL = 0.05  # for conditions that the data must establish
_STRICT_LEVEL = 0.001  # for restrictions that they may refute
_MATERIAL_MASS = 0.01
_MATERIAL_RESERVE = 0.1  # in standard deviations of bids
_MATERIAL_CORRELATION = 0.1


def doubts(found: Estimate, findings: Findings, results: LotResults) -> Iterator[str]:
    """Yield a message for each reason to doubt the estimate."""
    yield from _about_the_instrument(found.sample)
    yield from _about_the_setting(found)
    yield from invalid_results(findings)
    if np.iscomplexobj(findings.matrix):
        return
    yield from _about_eigenvalues(found, findings)
    test = found.method.binomial if isinstance(found.method, Likelihood) else None
    if test is not None and test.p_value < _STRICT_LEVEL and found.settings.screened_share is None:
        yield (
            f"The counts of bids are not binomial with one F(r) (p = {test.p_value:.1g}), so the "
            "screened share, and the margins that rest on it, are doubtful. Look for omitted "
            "covariates or too few numbers of bidders, and try other values of screened_share=."
        )
    rejected = [n for n, game in findings.games.items() if game.non_monotone]
    if rejected and found.sample.bids.covariates is None:  # the sieve's blur could cause it
        yield falling_values(f"n = {rejected}")
    sizes = {n: game.size for n, game in findings.games.items()}
    if small := [n for n in found.sample.n_values.tolist() if sizes.get(n, 0) < FEW_BIDS]:
        yield (
            f"Fewer than {FEW_BIDS} bids seem to come from n = {small}, so their distributions "
            "are very imprecise, or missing. Merge levels with proxy_bins=."
        )
    if found.settings.method != "paper" and found.settings.sign < 0 <= found.sample.bids.bid.min():
        yield from _about_costs(results)
    if isinstance(found.method, Likelihood) and not found.sample.winners_only:
        yield from _about_the_mixture(found, found.method)


def invalid_results(findings: Findings) -> Iterator[str]:
    """Yield a message for each of the paper's results that is not a probability or a density."""
    remedy = "The default method always gives valid results."
    if np.iscomplexobj(findings.matrix):
        yield (
            "The eigenvalues are complex, so .misclassification is too, and there are no "
            "distributions. Sampling error does this when Condition 4 nearly fails. Try "
            f"ordering='imposed', or merge levels with proxy_bins=. {remedy}"
        )
        return
    if (least := min(findings.matrix.min(), findings.shares.min())) < -ROUNDING:
        yield (
            f"The matrix or the shares have a negative probability, {least:.3g}, which the "
            f"second step used as it is. {remedy}"
        )
    clipped = {n: game.negative_mass for n, game in findings.games.items()}
    if negative := [n for n, mass in clipped.items() if mass > _MATERIAL_MASS]:
        yield (
            f"The densities for n = {negative} are negative in places. Those parts were set to "
            f"zero and the rest rescaled; .curves() shows the raw ones. {remedy}"
        )


def _about_the_instrument(sample: ProxiedBids) -> Iterator[str]:
    name, rank = sample.instrument_labels.name, hypotheses.deficient_rank(sample)
    if rank.p_value > _LEVEL:
        yield (
            f"Condition 3 is in doubt: the table of the proxy by {name!r} may lack full rank "
            f"(p = {rank.p_value:.2f}), and then the numbers of bidders are not identified. Find "
            "a more relevant instrument, or merge levels with proxy_bins=."
        )
    if len(empty := np.argwhere(sample.cells() == 0)):
        row, column = empty[0]
        yield (
            f"The table of the proxy by {name!r} has empty cells ({len(empty)} in all), such as "
            f"proxy {sample.proxy_labels[row]} with instrument {sample.instrument_labels[column]}. "
            "Unless they are impossible, Condition 3 rests on few auctions. Merge levels with "
            "proxy_bins= or instrument_bins=."
        )


def _about_the_setting(found: Estimate) -> Iterator[str]:
    sample = found.sample
    if sample.count is not None:
        most = sample.n_values[sample.proxy if sample.proxy_is_count else -1]
        if excess := np.sum(sample.count > most):
            yield (
                f"Condition 5 is strained: {excess:,} auctions have more bids than the number of "
                "bidders given to their level. That class is a blend, which biases the screened "
                "share and the margins. Raise n_values, or add levels."
            )
    if sample.bids.reserve is not None:
        unexplained = fit_reserves(sample)[1] / found.scale.unit
        if unexplained.std() > _MATERIAL_RESERVE * found.scale.bids.std():
            yield (
                "The reserve varies in ways that the covariates do not explain, so like lots are "
                "different games. Add it to them, as in covariates='np.log(reserve)'."
            )


def _about_eigenvalues(found: Estimate, findings: Findings) -> Iterator[str]:
    sample, features = found.sample, [found.scale.bids]
    if found.settings.method != "paper":  # the likelihood uses more than the mean
        ranks = stats.rankdata(found.scale.bids) / len(found.scale.bids)
        features = [ranks, ranks**2, ranks**8]
    tests = hypotheses.equal_neighbours(sample, findings.matrix, features)
    pairs = zip(sample.n_values[:-1], sample.n_values[1:], tests, strict=True)
    if alike := [f"{low} and {high}" for low, high, test in pairs if test.p_value > _LEVEL]:
        yield (
            f"Condition 4 is in doubt: the proxy and the instrument do not show that n = "
            f"{', '.join(alike)} bid differently (near-equal eigenvalues), so their columns of the "
            "matrix are weakly identified. Merge them with proxy_bins=, or supply more auctions."
        )


def _about_costs(results: LotResults) -> Iterator[str]:
    if negative := [n for n in results.games if results.share_below_zero(n) > _MATERIAL_MASS]:
        yield (
            f"Over {_MATERIAL_MASS:.0%} of the costs for n = {negative} are negative. The bids "
            "are more spread out than competition alone explains, or true costs are near "
            "zero. Add covariates for the size of the job, and check for outlying bids."
        )


def _about_the_mixture(found: Estimate, method: Likelihood) -> Iterator[str]:
    test = hypotheses.independent_rivals(found.sample, found.scale.bids, method.posterior)
    if test.correlation > max(_MATERIAL_CORRELATION, 4 / np.sqrt(test.pairs)):
        yield (
            "The bids reject independence: given the number of bidders, rivals' ranks have a "
            f"correlation of {test.correlation:.2f}. The classes may then reflect what bidders see "
            "about the lots, and not competition. Add covariates for it if you can."
        )
