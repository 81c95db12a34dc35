"""Every stage of the estimator, on checked bids, and the choice of the number of factors."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from auctionbook._errors import DataError
from auctionbook._types import Floats
from auctionbook.estimators.first_price import estimate as first_price
from auctionbook.estimators.shared.data_checks import refuse_collinear_covariates
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, HomogenisedBids, PseudoValues
from auctionbook.estimators.unobserved import maximise
from auctionbook.estimators.unobserved.deconvolution import deconvolve
from auctionbook.estimators.unobserved.model import Model
from auctionbook.estimators.unobserved.posterior import Posterior, infer
from auctionbook.estimators.unobserved.sample import Batch, Scale, make_batches
from auctionbook.estimators.unobserved.sieve import Sieve
from auctionbook.tables.bids import Bids

FEWEST_AUCTIONS = 20
_PILOT_AUCTIONS = 3000  # about this many choose the model, and give the rest a start
_CLEARLY = 2.5  # standard errors of a correlation between rivals
_WORTH_A_FACTOR = 2.0  # in log likelihood, beyond Akaike's charge


@dataclass(frozen=True)
class Estimate:
    """The findings by row, and the model behind them."""

    rows: PseudoValues
    factors: str
    posteriors: list[Posterior]
    optimum: maximise.Candidate | None  # None for deconvolution
    plain: first_price.Estimate | None  # if lots are alike


def estimate(bids: Bids, options: Options, factors: str) -> Estimate:
    """Homogenise the bids, fit the model that was asked for or the best, and infer the values."""
    sales, scale, batches = _prepare(bids, options)
    refuse_collinear_covariates(sales.lots.coefficients)
    if options.method == "deconvolution":
        return _finish(bids, options, sales, "level", _deconvolved(batches, scale, options), None)
    triples = _count_auctions(batches, 3)
    if factors == "level_and_spread" and triples < FEWEST_AUCTIONS:
        raise DataError(
            f"A hidden spread takes three bids to identify, and only {triples} auctions have as "
            f"many that differ; it needs {FEWEST_AUCTIONS}. Pass factors='level'."
        )
    if factors == "auto" and _lots_look_alike(batches):
        factors = "none"
    elif factors == "auto" and triples < FEWEST_AUCTIONS:
        factors = "level"
    step = round(_count_auctions(batches, 2) / _PILOT_AUCTIONS)
    pilot = [batch.every(step) for batch in batches] if step > 1 else batches
    tried = [False, True] if factors == "auto" else [factors == "level_and_spread"]
    rough = [
        maximise.rough_fit(Sieve(batches, scale, options.crra[0], two), pilot) for two in tried
    ]
    best = max(rough, key=lambda one: one.merit - _WORTH_A_FACTOR * one.sieve.two_factors)
    if factors == "auto":
        factors = "level_and_spread" if best.sieve.two_factors else "level"
    optimum = maximise.polish(best, batches)
    return _finish(bids, options, sales, factors, _fitted(optimum), optimum)


def estimate_again(
    bids: Bids, options: Options, before: Estimate, rng: np.random.Generator
) -> Estimate:
    """Fit redrawn auctions, with the factors and the penalties that the sample chose."""
    sales, scale, batches = _prepare(bids, options)
    if before.optimum is None:
        return _finish(bids, options, sales, "level", _deconvolved(batches, scale, options), None)
    optimum = maximise.refit(before.optimum, batches, rng)
    return _finish(bids, options, sales, before.factors, _fitted(optimum), optimum)


def _prepare(bids: Bids, options: Options) -> tuple[HomogenisedBids, Scale, list[Batch]]:
    sales = HomogenisedBids(bids, bids.n_bidders, bids.n_bidders == 1, options)
    distinct = pd.Series(bids.bid).groupby(bids.auction).nunique()
    if (usable := np.sum(distinct > 1)) < FEWEST_AUCTIONS:
        raise DataError(
            f"Only {usable} auctions have bids that differ. Telling lots from bidders takes at "
            f"least {FEWEST_AUCTIONS}, and a few hundred to do well. Supply more auctions."
        )
    scale = Scale(options.sign, options.heterogeneity == "multiplicative")
    return sales, scale, make_batches(bids, sales.bids, sales.lots, scale)


def _count_auctions(batches: list[Batch], least: int) -> int:
    """Count the auctions with at least so many bids, not all equal."""
    return sum(int(np.sum(b.bids[-1] > b.bids[0])) for b in batches if len(b.bids) >= least)


def _lots_look_alike(batches: list[Batch]) -> bool:
    """Tell whether rivals share neither their ranks, nor their distances from the middle."""
    totals, pairs = np.zeros(2), 0
    for shape in {(batch.n_bidders, len(batch.bids)) for batch in batches}:
        bids = np.hstack([b.bids for b in batches if (b.n_bidders, len(b.bids)) == shape])
        ranks = stats.rankdata(bids).reshape(bids.shape)
        pairs += bids.size * (len(bids) - 1) // 2
        totals += [_sum_over_pairs(ranks), _sum_over_pairs(np.abs(ranks - ranks.mean()))]
    return bool(totals.max() < _CLEARLY * np.sqrt(pairs))


def _sum_over_pairs(scores: Floats) -> float:
    """Sum the products of rivals' standardised scores, less what independence would give."""
    if scores.shape[1] < 2 or len(scores) < 2 or not scores.std() > 1e-9:
        return 0.0
    scores = (scores - scores.mean()) / scores.std()
    expected = -scores.size * (len(scores) - 1) / (scores.size - 1)
    return float(np.sum(scores.sum(axis=0) ** 2) - scores.size - expected) / 2


def _fitted(optimum: maximise.Candidate) -> list[tuple[Model, Batch]]:
    models = optimum.sieve.models(optimum.coefficients, optimum.batches)
    return list(zip(models, optimum.batches, strict=True))


def _deconvolved(batches: list[Batch], scale: Scale, options: Options) -> list[tuple[Model, Batch]]:
    """Fit each number of bidders that has enough auctions in which everybody bid."""
    found = []
    for n in sorted({batch.n_bidders for batch in batches}):
        own = [batch for batch in batches if batch.n_bidders == n]
        if _count_auctions(own, n) >= FEWEST_AUCTIONS:
            full = np.hstack([batch.bids for batch in own if len(batch.bids) == n])
            model = deconvolve(full, scale, (n - 1) / (1 - options.crra[0]))
            found += [(model, batch) for batch in own]
    return found


def _finish(
    bids: Bids,
    options: Options,
    sales: HomogenisedBids,
    factors: str,
    fitted: list[tuple[Model, Batch]],
    optimum: maximise.Candidate | None,
) -> Estimate:
    posteriors, plain = [infer(model, batch) for model, batch in fitted], None
    stray = np.zeros(len(sales.bids), bool)
    for found in posteriors:
        rows = found.batch.rows
        sales.values[rows] = found.batch.bids + found.expected_markdowns
        sales.flags[rows], stray[rows] = Flag.none, found.stray
    found_rows = sales.finish(
        f"Deconvolution needs {FEWEST_AUCTIONS} auctions with the same number of bids. Use the "
        "default method, which shares what it learns across numbers of bidders."
    )
    values, flags = found_rows.values, found_rows.flags
    if factors == "none":
        plain = first_price.estimate(bids, replace(options, method="quantile"))
        known = ~np.isnan(plain.rows.values)
        values = np.where(known, plain.rows.values, values)
        flags = np.where(known, plain.rows.flags, flags)
    corrected = plain is not None and plain.rows.is_corrected
    rows_found = PseudoValues(values, np.where(stray, Flag.outlier, flags), sales.lots, corrected)
    return Estimate(rows_found, factors, posteriors, optimum, plain)
