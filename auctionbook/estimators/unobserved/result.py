"""What `fit_unobserved_heterogeneity` returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError, warn
from auctionbook._options import check_number, check_numbers, check_outside_option, generator
from auctionbook._types import Floats, Seed
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.result import BidFit
from auctionbook.estimators.unobserved import totals
from auctionbook.estimators.unobserved.diagnostics import run_checks
from auctionbook.estimators.unobserved.estimate import Estimate, estimate_again
from auctionbook.estimators.unobserved.posterior import Posterior
from auctionbook.estimators.unobserved.revenue import Sales, best_reserve, mean_outcomes
from auctionbook.estimators.unobserved.simulation import simulate
from auctionbook.plots.results import plot_inverse_bids
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids, per_auction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANKS = (np.arange(2000) + 0.5) / 2000
_FEW_SALES = 0.05


class UnobservedFit(BidFit):
    """Values for lots with a hidden part; in a procurement, read "costs" throughout.

    No one bid reveals its value, because its lot is not seen. `pseudo_values` are the expected
    values, given all the bids in their auctions, and `margins` come from those. Expectations
    vary less than the truth, so for a median take `summary`, which allows for that.

    A bootstrap keeps `factors` and the amount of smoothing that the sample chose. It allows for
    smoothing bias by redrawing the centre of the penalty from the prior that it stands for.
    """

    def __init__(self, table: pd.DataFrame, bids: Bids, options: Options, found: Estimate) -> None:
        super().__init__(bids, options, found.rows)
        self._table, self._found = table, found
        self._games: dict[int, list[Posterior]] = {}
        for posterior in found.posteriors:
            self._games.setdefault(posterior.batch.n_bidders, []).append(posterior)

    @property
    def factors(self) -> str:
        """What is hidden: ``"level"``, ``"level_and_spread"``, or ``"none"`` if lots look alike."""
        return self._found.factors

    @property
    def common_share(self) -> float:
        r"""The share of the variance of values that belongs to the lots' hidden part.

        It is :math:`\operatorname{Var}(E[V \mid Y]) / \operatorname{Var}(V)`, given the
        covariates and the number of bidders.
        """
        return totals.common_share(self._found, list(self._games))

    @property
    def winners_share(self) -> float:
        """Winners' total gain over their total value; in a procurement, over their total bid."""
        return totals.winners_share(self._bids, self._rows, self._options.sign, list(self._games))

    @cached_property
    def distributions(self) -> Mapping[int, EstimatedDistribution]:
        """The distribution of values for a typical lot, for each number of bidders.

        That is the average lot, with its hidden part at the median.
        """
        return {n: EstimatedDistribution(own[1]) for n, own in self._typical_play.items()}

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The mixture of `distributions`, weighted by their numbers of bids."""
        values = [own[1] for own in self._typical_play.values()]
        counts = [sum(found.batch.rows.size for found in game) for game in self._games.values()]
        return EstimatedDistribution(np.ravel(values), weights=np.repeat(counts, len(_RANKS)))

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders, and one for ``"all"``.

        The columns count ``auctions`` and ``bids``, and give the ``median_margin`` of all bids,
        the `winners_share` and the `common_share`. The rest count rows by their flag.
        """
        bids, sign, table = self._bids, self._options.sign, {}
        for n in [*np.unique(bids.n_bidders).tolist(), "all"]:
            auctions = np.ones(len(bids.n_bidders), bool) if n == "all" else bids.n_bidders == n
            sizes = [size for size in self._games if n in (size, "all")]
            flags = self._describe(auctions[bids.auction], unused=(Flag.trimmed,))
            del flags["median_margin"]
            table[n] = {"auctions": auctions.sum(), "bids": bids.n_bids[auctions].sum()}
            table[n] |= {
                "median_margin": totals.median_margin(bids, self._found, sign, sizes),
                "winners_share": totals.winners_share(bids, self._rows, sign, sizes),
                "common_share": totals.common_share(self._found, sizes),
                **flags,
            }
        return pd.DataFrame(list(table.values()), index=pd.Index(list(table), name="n_bidders"))

    def simulate(self, *, rng: Seed = None) -> pd.DataFrame:
        """Return the table with a new ``bid`` and its ``value`` in each row that has an estimate.

        Each auction keeps its covariates and its number of bidders, and draws a new hidden part,
        within the range that the real auctions could have had. Other rows get NaN. Other columns
        are copied, even any that were made from the bids.
        """
        posteriors, drawn = self._found.posteriors, np.full((2, len(self._table)), np.nan)
        for found, played in zip(posteriors, simulate(posteriors, 1, generator(rng)), strict=True):
            drawn[:, found.batch.rows[:, None]] = played
        restore = partial(self._rows.lots.restore, auction=self._bids.auction)
        bid, value = map(restore, self._options.sign * drawn)
        return self._table.assign(bid=bid, value=value)

    def revenue(
        self,
        reserve: ArrayLike,
        *,
        outside_option: float = 0.0,
        n_bidders: int | None = None,
        per: str | None = None,
    ) -> pd.DataFrame:
        r"""Return what each reserve would earn, if it is set without seeing the hidden part.

        For a lot :math:`Y`, the reserve keeps out a share :math:`p(Y)` of bidders, and raises
        the bid at rank :math:`u` by :math:`m\,(p/u)^k`. Here :math:`m` is the markdown at rank
        :math:`p` without a reserve, and :math:`k = (n - 1)/(1 - c)`. We average the winning bid
        over the lots that could have drawn each auction's bids. The bidders stay as many.

        Parameters
        ----------
        reserve
            One reserve or several, for the average lot. It moves with the covariates as values do.
        outside_option
            What an unsold lot is worth to the seller, or what a buyer then pays elsewhere.
        n_bidders
            Use only the auctions with this number of bidders.
        per
            A column of the table, such as an appraisal. The reserve, the outside option and the
            result are then multiples of it, in each auction.

        Returns
        -------
        pandas.DataFrame
            By reserve: the mean ``revenue``, which in a procurement is spending, and the share
            of lots ``unsold``.

        Examples
        --------
        >>> from scipy import stats
        >>> import auctionbook as ab
        >>> bids = ab.simulate.unobserved_heterogeneity(
        ...     stats.uniform(1, 1), stats.lognorm(0.3), n_auctions=500, n_bidders=3, rng=0
        ... )
        >>> fit = ab.fit_unobserved_heterogeneity(bids, factors="level")
        >>> fit.revenue([0, 10]).round(1)
                 revenue  unsold
        reserve
        0.0          1.5     0.0
        10.0         0.0     1.0
        """
        sign, reserves = self._options.sign, check_numbers("reserve", reserve)
        fallback = sign * check_number("outside_option", outside_option)
        payoff, unsold = mean_outcomes(self._sales(n_bidders, per), sign * reserves, fallback)
        columns = {"revenue": sign * payoff, "unsold": unsold}
        return pd.DataFrame(columns, index=pd.Index(reserves, name="reserve"))

    def optimal_reserve(
        self,
        *,
        outside_option: float | None = None,
        n_bidders: int | None = None,
        per: str | None = None,
    ) -> float:
        """Return the reserve that maximises `revenue`, or minimises spending.

        The parameters are those of `revenue`. A sale's `outside_option` is 0 unless given, and a
        procurement needs one. It warns if the answer would leave over 95% of lots unsold.
        """
        sign = self._options.sign
        fallback = sign * check_outside_option(outside_option, procurement=sign < 0)
        sales = self._sales(n_bidders, per)
        best = best_reserve(sales, fallback)
        if mean_outcomes(sales, np.array([best]), fallback)[1, 0] > 1 - _FEW_SALES:
            message = (
                f"Under {_FEW_SALES:.0%} of lots would meet this reserve, so it rests on the most "
                "extreme estimates. Compare revenue at moderate reserves instead."
            )
            warn("extrapolation", message)
        return sign * best

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw value against bid for a typical lot, for each number of bidders."""
        labels = "Bid, typical lot", f"Estimated {self._noun}, typical lot"
        return plot_inverse_bids(self._typical_play, *labels, ax)

    def __repr__(self) -> str:
        return (
            f"<UnobservedFit: {self._noun}s for {np.isfinite(self._rows.values).sum():,} of "
            f"{self._bids.n_bids.sum():,} bids, factors {self.factors!r}, common share "
            f"{self.common_share:.0%}, winners' share {self.winners_share:.1%}>"
        )

    @cached_property
    def _typical_play(self) -> dict[int, tuple[Floats, Floats]]:
        """Return the bids and the values at evenly spaced ranks, for each number of bidders."""
        played = {}
        for n, game in self._games.items():
            lots = [found.model.lots_at(np.full((2, len(found.stray)), 0.5)) for found in game]
            bids, values = game[0].model.play(np.median(np.hstack(lots), axis=1), _RANKS)
            played[n] = self._options.sign * bids, self._options.sign * values
        return played

    def _sales(self, n_bidders: int | None, per: str | None) -> list[Sales]:
        if n_bidders is not None and n_bidders not in self._games:
            raise DataError(f"n_bidders must be one of {list(self._games)}, not {n_bidders!r}.")
        bids, lots = self._bids, self._rows.lots
        shift, stretch = np.zeros_like(lots.effect), np.ones_like(lots.effect)
        if per is not None:
            unit = per_auction(self._table, per, bids.auction)
            if not np.all(unit[bids.n_bidders > 1] > 0):
                raise DataError(f"per= needs a positive amount in every row of column {per!r}.")
            with np.errstate(divide="ignore", invalid="ignore"):  # only where nobody competes
                stretch = (1 if lots.additive else lots.effect) / unit
            shift = self._options.sign * lots.effect if lots.additive else shift
        chosen = self._found.posteriors if n_bidders is None else self._games[n_bidders]
        places = [bids.auction[found.batch.rows[0]] for found in chosen]
        return [Sales(f, shift[at], stretch[at]) for f, at in zip(chosen, places, strict=True)]

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._bids, self._found, self._options.sign)

    def _refitter(self, options: Options) -> Callable[[np.random.Generator], BidFit]:
        return partial(_refit, self._table, self._bids, options, self._found)

    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        bids, sign, own = self._bids, self._options.sign, {}
        chosen = {"": list(self._games), **{f"[{n}]": [n] for n in self._games}}
        for suffix, sizes in chosen.items():
            own[f"median_margin{suffix}"] = totals.median_margin(bids, self._found, sign, sizes)
        for suffix, sizes in chosen.items():
            own[f"winners_share{suffix}"] = totals.winners_share(bids, self._rows, sign, sizes)
        distributions: dict[Any, Any] = {None: self.distribution, **self.distributions}
        return {**own, "common_share": self.common_share}, distributions


def _refit(
    table: pd.DataFrame, bids: Bids, options: Options, found: Estimate, rng: np.random.Generator
) -> UnobservedFit:
    auctions = bids.draw_auctions(rng)
    drawn = bids.take(auctions)
    table = table.iloc[bids.rows_of(auctions)[0]].assign(auction=drawn.auction)
    return UnobservedFit(table, drawn, options, estimate_again(drawn, options, found, rng))
