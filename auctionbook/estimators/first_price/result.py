"""What `fit_first_price` returns."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from auctionbook._types import Floats
from auctionbook.estimators.first_price.estimate import Estimate, GameEstimate, estimate
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.restrictions import pool_rivals
from auctionbook.estimators.shared.result import BidFit
from auctionbook.estimators.shared.screening import value_distribution
from auctionbook.plots.results import plot_inverse_bids
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FirstPriceFit(BidFit):
    """Values recovered from first-price bids; in a procurement, read "costs" throughout.

    With covariates, distributions are for the average lot: the one whose regressors
    equal their means across auctions.
    """

    def __init__(self, bids: Bids, options: Options, found: Estimate) -> None:
        super().__init__(bids, options, found.rows)
        self._found = found

    @property
    def screened_share(self) -> float:
        """The share of potential bidders whom the reserve keeps out; 0 without one."""
        return _screened_share(self._found.games.values())

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The distribution of values, pooled over numbers of bidders.

        Screened-out bidders are placed at the reserve, so that a sale's ``cdf(reserve)``
        is `screened_share`. A trimmed bid counts as the nearest untrimmed one.
        """
        return self._distribution(list(self._found.games.values()))

    @cached_property
    def distributions(self) -> Mapping[int, EstimatedDistribution]:
        """The distribution of values for each number of bidders."""
        if len(self._found.games) == 1:
            return dict.fromkeys(self._found.games, self.distribution)
        return {n: self._distribution([game]) for n, game in self._found.games.items()}

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders, and one for ``"all"``.

        The columns count ``auctions`` and ``bids``, and give the ``median_margin``. Rows
        without a value are counted by reason: ``single_bid`` (no rival), ``blank_bid``,
        ``too_few`` (too little data with that number of bidders) and ``trimmed``.
        An ``outlier`` lies far beyond all other bids, and gets the markdown of the nearest
        of them. A procurement adds ``negative_cost``, and a reserve ``screened_share``.

        Two columns test the model. ``rival_correlation``, between the ranks of bids in one
        auction, should be near 0. ``non_monotone``, for the default method, is true if no
        increasing curve stays within three standard errors of the implied values.
        """
        bids, games = self._bids, self._found.games
        table: dict[int | str, dict[str, Any]] = {}
        for n in [*np.unique(bids.n_bidders).tolist(), "all"]:
            auctions = np.ones(len(bids.n_bidders), bool) if n == "all" else bids.n_bidders == n
            covered = [game for size, game in games.items() if n in (size, "all")]
            table[n] = {
                "auctions": auctions.sum(),
                "bids": bids.n_bids[auctions].sum(),
                **self._describe(auctions[bids.auction]),
            }
            if bids.reserve is not None:
                table[n]["screened_share"] = _screened_share(covered) if covered else np.nan
            rivals = [game.rivals for game in covered]
            table[n]["rival_correlation"] = pool_rivals(rivals).correlation if rivals else np.nan
            if self._options.method == "quantile":
                table[n]["non_monotone"] = any(game.non_monotone for game in covered)
        return pd.DataFrame(list(table.values()), index=pd.Index(list(table), name="n_bidders"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw value against bid for each number of bidders, over the middle 98% of bids."""
        sign = self._options.sign
        curves = {n: (sign * g.bids, sign * g.values) for n, g in self._found.games.items()}
        lot = "" if self._bids.covariates is None else ", average lot"
        return plot_inverse_bids(curves, f"Bid{lot}", f"Estimated {self._noun}{lot}", ax)

    def _distribution(self, games: list[GameEstimate]) -> EstimatedDistribution:
        values = np.concatenate([_untrimmed_values(game) for game in games])
        reserve = self._rows.lots.reserve
        return value_distribution(values, self._options.sign, reserve, _screened_share(games))

    def _refitter(self, options: Options) -> Callable[[np.random.Generator], BidFit]:
        return partial(_refit, self._bids, options)

    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        margins, n_by_row = self.margins, self._bids.n_bidders[self._bids.auction]
        own = {f"median_margin[{n}]": margins[n_by_row == n].median() for n in self._found.games}
        if self._bids.reserve is not None:
            own["screened_share"] = self.screened_share
        distributions: dict[Any, Any] = {None: self.distribution, **self.distributions}
        return own, distributions


def _refit(bids: Bids, options: Options, rng: np.random.Generator) -> FirstPriceFit:
    drawn = bids.resample(rng)
    return FirstPriceFit(drawn, options, estimate(drawn, options))


def _screened_share(games: Iterable[GameEstimate]) -> float:
    bids, shares = np.array([(len(game.bids), game.screened_share) for game in games]).T
    return float(np.average(shares, weights=bids / (1 - shares)))


def _untrimmed_values(game: GameEstimate) -> Floats:
    """Keep trimmed bids' places in the distribution, so that its middle is unbiased."""
    kept = ~np.isnan(game.values)
    if kept.all():
        return game.values
    low = game.bids < game.bids[kept].min()
    ends = np.where(low, np.nanmin(game.values), np.nanmax(game.values))
    return np.where(kept, game.values, ends)
