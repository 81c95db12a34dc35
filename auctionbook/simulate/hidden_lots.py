"""First-price auctions whose lots differ in ways that only the bidders see."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from auctionbook._distributions import as_law, draw
from auctionbook._errors import DataError
from auctionbook._options import check_number, generator
from auctionbook._types import Distribution, Floats, Heterogeneity, Integers, Seed
from auctionbook.simulate.formats import equilibrium_bids
from auctionbook.simulate.market import draw_market


def unobserved_heterogeneity(
    dist: Distribution,
    level: Distribution,
    *,
    n_auctions: int,
    n_bidders: int | Sequence[int],
    spread: Distribution | None = None,
    elasticity: float = 0.0,
    crra: float = 0.0,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate first-price auctions in which all bidders see a hidden part of the lot.

    Each bidder draws her own part :math:`X` from `dist`, and each lot draws :math:`Y` from
    `level`. A value is :math:`Y X`, or :math:`Y + X` if `heterogeneity` is additive. With a
    draw :math:`S` from `spread`, it is instead

    .. math:: V = Y + S\,Y^{e} X,

    where :math:`e` is the `elasticity`. Bids are the same function of the equilibrium bid for
    :math:`X`. Covariates then act on both, and the other parameters are those of `first_price`.

    Parameters
    ----------
    dist
        The distribution of the own part :math:`X`.
    level
        The distribution of :math:`Y`, which must be positive if it multiplies anything.
    spread
        The distribution of :math:`S`, which must be positive.
    elasticity
        How fast the spread grows with the level; at 0 the two are independent.

    Returns
    -------
    pandas.DataFrame
        A row for each bid, as in `first_price`, with the lot's ``level`` :math:`Y` and, if
        there is one, its ``spread`` :math:`S Y^e`.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.unobserved_heterogeneity(
    ...     stats.uniform(), stats.lognorm(0.5), n_auctions=2, n_bidders=2, rng=0
    ... )
    >>> (bids["bid"] / bids["value"]).round(6).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    stream, elasticity = generator(rng), check_number("elasticity", elasticity)
    lots = covariates, coefficients, heterogeneity
    market = draw_market(dist, n_auctions, n_bidders, None, procurement, *lots, stream)
    if taken := sorted({"level", "spread"}.intersection(market.lots)):
        raise DataError(f"The simulator writes the columns {taken}. Rename those covariates.")
    if spread is None and elasticity:
        raise DataError("elasticity= says how the spread grows. Pass spread= too, or omit it.")
    multiplies = spread is None and not market.additive
    hidden = {"level": _draw("level", level, market.auction, multiplies or elasticity != 0, stream)}
    shift, stretch = (0.0, hidden["level"]) if multiplies else (hidden["level"], 1.0)
    if spread is not None:
        stretch = _draw("spread", spread, market.auction, True, stream) * shift**elasticity
        hidden["spread"] = stretch
    bids = equilibrium_bids(market, market.laws, market.potential, crra)
    played = replace(market, values=market.sign * shift + stretch * market.values)
    return played.table(bid=market.sign * shift + stretch * bids).assign(**hidden)


def _draw(
    name: str, dist: Distribution, auction: Integers, positive: bool, rng: np.random.Generator
) -> Floats:
    """Return one draw for each auction, repeated for its bidders."""
    if as_law(dist).support[0] < 0 and positive:
        raise DataError(
            f"The {name} multiplies values, so it cannot be negative. Pass a distribution such as "
            "scipy.stats.lognorm(0.3)."
        )
    return draw(dist, auction[-1] + 1, rng)[auction]
