"""Both tables, checked against each other."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats, Heterogeneity
from auctionbook.estimators.shared.lot_effects import LotEffects, fit_lot_effects
from auctionbook.tables import columns
from auctionbook.tables.ascending import Ascending, check_ascending
from auctionbook.tables.bids import Bids, check_bids
from auctionbook.tables.formulas import covariate_columns, lot_covariates
from auctionbook.tables.lineups import Lineups, check_groups, with_n_bidders
from auctionbook.tables.storage import plain

_LEAST_OVERLAP = 0.1


@dataclass(frozen=True)
class Sample:
    """The two formats. Covariates are measured from the average lot sold by sealed bid."""

    ascending: Ascending
    sealed: Bids
    lineups: Lineups

    def resample(self, rng: np.random.Generator) -> "Sample":
        """Redraw the auctions of both formats."""
        return Sample(self.ascending.resample(rng), self.sealed.resample(rng), self.lineups)

    def lot_effects(self, heterogeneity: Heterogeneity) -> tuple[LotEffects, LotEffects]:
        """Return the covariates' effect on values, in the ascending lots and the sealed ones."""
        # Prices are values. Bids scale with the lot only under CRRA, so would bias the slopes.
        lineup = np.unique(self.ascending.counts, axis=0, return_inverse=True)[1].ravel()
        lots = fit_lot_effects(self.ascending.as_bids(), lineup, heterogeneity, None)
        index = np.zeros(len(self.sealed.n_bidders))
        if self.sealed.covariates is not None:
            # A redrawn sample may lack a rare category, whose slope is then NaN.
            index = self.sealed.covariates.to_numpy() @ lots.coefficients.fillna(0).to_numpy()
        return lots, replace(lots, effect=index if lots.additive else np.exp(index))

    def overlap(self) -> Floats:
        """Return, for each covariate, the share of sealed lots within the ascending ones' range."""
        known, needed = self.ascending.covariates, self.sealed.covariates
        if known is None or needed is None:
            return np.ones(1)
        return np.asarray((needed.ge(known.min()) & needed.le(known.max())).mean(), dtype=float)


def check_sample(
    ascending: pd.DataFrame,
    sealed: pd.DataFrame,
    by: str | None,
    covariates: str | None,
    reserve: float | None,
    procurement: bool,
) -> Sample:
    """Check both tables, and refuse a pair that cannot be compared."""
    if isinstance(ascending, pd.DataFrame) and "price" not in ascending and "bid" in ascending:
        raise DataError("The first table is the ascending auctions, and needs a column 'price'.")
    prices = check_ascending(ascending, by, reserve, covariates, procurement)
    sealed = sealed if reserve is None else with_n_bidders(sealed, by)
    bids = check_bids(sealed, reserve=reserve, procurement=procurement)
    bids, lineups = check_groups(sealed, bids, by, winners_only=False)
    if by is not None and prices.labels != lineups.labels:
        raise DataError(
            f"The ascending auctions' winners are {prices.labels}, but the sealed bids' groups are "
            f"{lineups.labels}. They must be the same."
        )
    if by is None and not np.isin(bids.n_bidders, prices.sales.n_bidders).any():
        raise DataError(
            "No number of bidders is common to both samples: ascending has "
            f"{prices.sales.games.tolist()[:12]}, and sealed has "
            f"{np.unique(bids.n_bidders).tolist()[:12]}. Values may depend on that "
            "number, so supply auctions of both formats with the same one."
        )
    if covariates is None:
        return Sample(prices, bids, lineups)

    size = len(ascending)
    auction = np.append(np.arange(size), bids.auction + size)
    # Joining would widen one table's narrow floats, and not to the decimals that were typed.
    names = covariate_columns(covariates)
    tables = {
        label: table.assign(**{name: plain(columns.column(table, name)) for name in names})
        for label, table in {"ascending": ascending, "sealed": sealed}.items()
    }
    both = pd.concat(tables, join="inner")
    design = lot_covariates(
        both, covariates, auction, np.ones(len(columns.first_rows(auction)), bool)
    )
    design -= design.iloc[size:].mean()
    sample = Sample(
        replace(prices, covariates=design.iloc[:size]),
        replace(bids, covariates=design.iloc[size:]),
        lineups,
    )
    if (apart := sample.overlap() < _LEAST_OVERLAP).any():
        raise DataError(
            f"The two samples do not overlap in {design.columns[apart].tolist()[:8]}, so ascending "
            "prices say nothing of the lots sold by sealed bid. Keep only lots that are alike."
        )
    return sample
