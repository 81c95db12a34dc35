"""What `fit_first_price` returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError
from auctionbook._options import check_count, generator
from auctionbook._types import Floats, Seed
from auctionbook.estimators.first_price.diagnostics import run_checks
from auctionbook.estimators.first_price.estimate import Estimate, GameEstimate, estimate
from auctionbook.estimators.first_price.reweighting import reweighted_quantiles
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.restrictions import pool_rivals
from auctionbook.estimators.shared.result import BidFit
from auctionbook.estimators.shared.screening import value_distribution
from auctionbook.inference.bands import band_probabilities, check_level, choose, uniform_band
from auctionbook.inference.bootstrap import estimates_alone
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
        increasing curve stays within three standard errors of the values that local lines imply.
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

    def fast_band(
        self,
        probabilities: ArrayLike | None = None,
        *,
        of: int | None = None,
        draws: int = 1000,
        rng: Seed = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        r"""Return a uniform band for the quantile function of values, without refitting.

        This is a quick approximation to ``.bootstrap().band()``, with the same resamples of
        whole auctions and the same formula. The bids are sorted and cut into blocks once,
        and each draw only recounts the blocks. If block :math:`k`'s share of the bids grows by
        the fraction :math:`d_k`, the slope of the bid quantiles becomes

        .. math:: \log q^*(u) = \log \tilde q(u) - \sum_k w_k(u)\, d_k,

        where :math:`\tilde q` is the undersmoothed slope and :math:`w_k` are the smoother's
        weights. Ranks and the screened share are recomputed, and values made increasing.

        The regression on covariates is not run again either: its coefficients, and with them
        the blocks, move to first order. The series keeps three times the roughness that the
        sample chose, where the bootstrap would choose again, so the noise of that choice is
        left out.

        Parameters
        ----------
        probabilities
            By default 0.10, 0.11, ..., 0.90.
        of
            A number of bidders; by default the pooled distribution.
        draws
            The number of resamples.
        rng
            A seed or a Generator.
        level
            The coverage that the band aims at.

        Returns
        -------
        pandas.DataFrame
            ``estimate``, ``lower`` and ``upper`` by probability; NaN at a quantile that
            a reserve price hides.

        Examples
        --------
        >>> from scipy import stats
        >>> import auctionbook as ab
        >>> bids = ab.simulate.first_price(stats.uniform(), n_auctions=2000, n_bidders=3, rng=0)
        >>> band = ab.fit_first_price(bids).fast_band([0.25, 0.5, 0.75], rng=1)
        >>> band.round(2)
                     estimate  lower  upper
        probability
        0.25             0.25   0.24   0.26
        0.50             0.50   0.49   0.51
        0.75             0.75   0.74   0.76
        """
        if self._options.method != "quantile":
            raise DataError("fast_band needs the default method. Use .bootstrap().band() instead.")
        at, level = band_probabilities(probabilities), check_level(level)
        original = self.distribution if of is None else choose(self.distributions, of)
        games = {n: game for n, game in self._found.games.items() if of in (None, n)}
        streams = generator(rng).spawn(check_count("draws", draws, least=2))
        lots = self._rows.lots
        redrawn = reweighted_quantiles(self._bids, lots, games, self._options, at, streams)
        band = uniform_band(original, at, redrawn, level)
        return band if self._intervals_hold() else estimates_alone(band)

    def _distribution(self, games: list[GameEstimate]) -> EstimatedDistribution:
        values = np.concatenate([_untrimmed_values(game) for game in games])
        reserve, screened = self._rows.lots.reserve, _screened_share(games)
        # The default's values are precise enough for a looser spline to bias the best reserve.
        tolerance = 0.5 if self._options.method == "quantile" else 1.0
        return value_distribution(values, self._options.sign, reserve, screened, None, tolerance)

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._bids, self._found, self._options)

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
