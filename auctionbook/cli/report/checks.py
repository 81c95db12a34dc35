"""Whether the data agree with what each model can be held to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.measures import distribution
from auctionbook.cli.report.messages import ALIKE_NUMBERS, WEAK_INSTRUMENT
from auctionbook.cli.report.models import MODELS, family_name
from auctionbook.estimators.shared.doubts import clear_correlation
from auctionbook.estimators.shared.restrictions import correlate_rivals

LEVEL = 0.01
_CORRELATION = "The correlation of their ranks is {:z.2f}, and should be 0."
_FEWEST_COMPARED = 100  # bids of one size
_MATERIAL_GAP = 0.1  # between medians, as a share of the interquartile range
_REPRODUCED = {
    "bid_distribution": "their distribution",
    "winning_bids": "the mean price",
    "independence": "how closely rivals move together",
    "winning_gap": "the winner's lead",
    "spread": "the spread within an auction",
    "spacing": "the spacing within an auction",
    "constant_shape": "their shape, for good lots and poor",
}


@dataclass(frozen=True)
class Check:
    """A restriction, and whether it holds; None if these data cannot test it."""

    claim: str
    holds: bool | None
    evidence: str = ""


def run_checks(analysis: Analysis) -> list[Check]:
    """Return the checks that apply to the analysis's model."""
    name, noun = analysis.model, analysis.request.noun
    checks = []
    if name in ("first-price", "asymmetric", "dutch") or (
        name == "unknown-n" and analysis.request.covariates is None
    ):
        falls = _warned(analysis, "a higher bid implies")
        evidence = "They clearly fall somewhere." if falls else "No clear fall."
        checks.append(Check(f"Higher bids imply higher {noun}s", not falls, evidence))
    if name in ("first-price", "asymmetric", "crra", "unknown-n"):
        checks.append(_independence(analysis))
    elif name in ("learning", "qre", "utility") and analysis.request.covariates is None:
        checks.append(_independence_of_bids(analysis))
    if name in ("first-price", "learning"):
        checks.append(_same_across_sizes(analysis))
    if analysis.request.procurement and MODELS[name].kind == "bids":
        checks.append(_positive_costs(analysis))
    return [*checks, *_own_checks(analysis)]


def _own_checks(analysis: Analysis) -> Iterator[Check]:
    name, noun = analysis.model, analysis.request.noun
    if name == "unknown-n":
        informative = not _warned(analysis, WEAK_INSTRUMENT)
        yield Check("The instrument tells the numbers of bidders apart", informative)
        distinct = not _warned(analysis, ALIKE_NUMBERS)
        yield Check("Each number of bidders bids differently", distinct)
        claim = "Each potential bidder is equally likely to bid"
        yield _tested(analysis, claim, "binomial", level=0.001)  # it rejects too often at 1%
    elif name == "unobserved":
        for row in analysis.fit.checks().loc[list(_REPRODUCED)].itertuples():
            holds = None if row.verdict == "untested" else row.verdict != "rejected"
            claim = f"Bids simulated from it match the real ones in {_REPRODUCED[row.Index]}"
            yield Check(claim, holds, row.message.partition(". ")[0].rstrip(".") + ".")
    elif name == "crra":
        claim = "One attitude to risk explains every number of bidders"
        yield Check(claim, not _warned(analysis, "on a limit", "reject the model for"))
    elif name == "qre":
        gap = (
            f"Their cumulative shares differ by up to {analysis.fit.summary()['misfit'].max():.2f}."
        )
        yield Check("The fitted bids match those seen", not _warned(analysis, "reject"), gap)
    elif name in ("least-squares", "max-likelihood"):
        wrong_way = _warned(analysis, "scale is negative") or distribution(analysis.fit) is None
        way = "lower" if analysis.request.procurement else "raise"
        yield Check(f"More bidders {way} the price", not wrong_way)
        family = analysis.request.family or MODELS[name].families[0]
        claim = f"Prices change with the number of bidders as {family_name(family)} {noun}s imply"
        yield _tested(analysis, claim, family, "robust_p_value")
    elif name == "ascending":
        claim = f"{noun.capitalize()}s are alike for every number of bidders"
        yield _tested(analysis, claim, "same_values")
    elif name == "utility":
        yield _tested(analysis, "Bids leave bidders a gain", "values_exceed_bids")
        yield _tested(analysis, "One utility function fits all gains", "ratio_increases")
        yield _tested(analysis, "Utility is the same for every number of bidders", "same_utility")


def _warned(analysis: Analysis, *phrases: str) -> bool:
    return any(phrase in doubt for phrase in phrases for doubt in analysis.doubts)


def _tested(
    analysis: Analysis, claim: str, row: str, column: str = "p_value", level: float = LEVEL
) -> Check:
    tests = analysis.tests
    if tests is None or row not in tests.index or np.isnan(p_value := tests[column][row]):
        return Check(claim, None)
    # Among few resamples, the smallest p-value possible can exceed the level.
    if analysis.model == "utility" and 1 / (analysis.request.draws + 1) > level:
        return Check(claim, None, "The test needs 100 draws.")
    return Check(claim, bool(p_value >= level), _p(p_value))


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _independence(analysis: Analysis) -> Check:
    claim, evidence = "Rivals bid independently", ""
    if analysis.model == "first-price":
        correlation = analysis.fit.summary().loc["all", "rival_correlation"]
        evidence = _CORRELATION.format(correlation)
    return Check(claim, not _warned(analysis, "rivals' ranks have a correlation"), evidence)


def _independence_of_bids(analysis: Analysis) -> Check:
    """Correlate rivals' ranks, for the estimators that do not do so themselves."""
    claim, table = "Rivals bid independently", analysis.source.table
    # Learners' bids drift together as beliefs change, but the values behind them should not.
    amounts = analysis.fit.pseudo_values if analysis.model == "learning" else table["bid"]
    ranks = amounts.groupby(analysis.measures.n_bidders).rank(pct=True).dropna()
    auction = pd.factorize(table["auction"][ranks.index])[0]
    if np.bincount(auction).max() < 2:
        return Check(claim, None)
    rivals = correlate_rivals(ranks.to_numpy() - ranks.mean() + 0.5, auction)
    evidence = _CORRELATION.format(rivals.correlation)
    return Check(claim, bool(abs(rivals.correlation) <= clear_correlation(rivals)), evidence)


def _same_across_sizes(analysis: Analysis) -> Check:
    """Compare the medians for each number of bidders, by a Wald test from the bootstrap."""
    noun = analysis.request.noun
    claim = f"{noun.capitalize()}s are alike for every number of bidders"
    sizes = [n for n, d in analysis.fit.distributions.items() if d.sample_size >= _FEWEST_COMPARED]
    medians = analysis.estimates["estimate"].reindex([f"median {n}" for n in sizes]).dropna()
    draws = analysis.bootstrap.draws[medians.index].dropna().to_numpy()
    count, df = len(draws), len(medians) - 1
    if df < 1 or count < 2 * df + 10:
        return Check(claim, None)
    gaps, covariance = np.diff(medians), np.atleast_2d(np.cov(np.diff(draws).T))
    # Hotelling's form allows for a covariance that comes from few draws.
    statistic = gaps @ np.linalg.pinv(covariance) @ gaps * (count - df) / (df * (count - 1))
    p_value = stats.f.sf(statistic, df, count - df)
    quartiles = analysis.fit.distribution.ppf([0.25, 0.75])
    material = np.ptp(medians.to_numpy()) > _MATERIAL_GAP * np.ptp(quartiles)
    evidence = f"{_p(p_value)} for equal medians."
    if p_value < LEVEL and not material:
        evidence += " The gaps are too small to matter."
    return Check(claim, bool(p_value >= LEVEL or not material), evidence)


def _positive_costs(analysis: Analysis) -> Check:
    negative = float(np.mean(analysis.fit.pseudo_values.dropna() < 0))
    return Check("Costs are positive", negative <= 0.05, f"{negative:.1%} of them are negative.")
