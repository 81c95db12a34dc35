"""First-price sales among bidders who choose with logit noise."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._options import generator
from auctionbook._types import Distribution, Floats, Seed
from auctionbook.simulate.market import draw_market
from auctionbook.theory.logit import solve_qre
from auctionbook.theory.logit_game import log_choices, utility

_CELLS_AT_ONCE = 2_000_000


def qre(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: int | Sequence[int],
    precision: float,
    crra: float = 0.0,
    bids: ArrayLike | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate first-price sales in the logit equilibrium of :func:`~auctionbook.solve_qre`.

    Each bid is drawn with probability proportional to :math:`\exp\{\lambda U(v - b) H(b)\}`,
    and so may exceed its value. `precision`, `crra` and `bids` are as in the solver, and
    the rest as in `first_price`.

    Returns
    -------
    pandas.DataFrame
        A row for each bid: ``auction``, ``bidder``, ``bid``, ``value`` and ``n_bidders``.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> table = ab.simulate.qre(stats.uniform(), n_auctions=99, n_bidders=3, precision=20, rng=0)
    >>> bool((table["bid"] > table["value"]).any())
    True
    """
    stream = generator(rng)
    market = draw_market(dist, n_auctions, n_bidders, None, False, None, None, "additive", stream)
    sizes, chosen = market.potential.sum(axis=1)[market.auction], np.empty(len(market.values))
    for n in np.unique(sizes).tolist():
        solved = solve_qre(dist, n, precision=precision, crra=crra, bids=bids)
        game = solved.bids, solved.win_chance, precision, crra
        chosen[sizes == n] = choose_bids(market.values[sizes == n], *game, stream)
    return market.table(bid=chosen)


def choose_bids(
    values: Floats,
    bids: Floats,
    win_chance: Floats,
    precision: float,
    crra: float,
    rng: np.random.Generator,
) -> Floats:
    """Draw a logit response to these chances of winning, for each value."""
    chosen = []
    for some in np.array_split(values, len(values) * len(bids) // _CELLS_AT_ONCE + 1):
        logs = log_choices(utility(some[:, None] - bids, crra), win_chance, precision)
        below = np.cumsum(np.exp(np.maximum(logs, -300)), axis=1)
        chosen.append(np.sum(below < rng.random((len(some), 1)) * below[:, -1:], axis=1))
    return bids[np.concatenate(chosen)]
