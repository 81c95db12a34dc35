"""Invert each bid against the bids of earlier periods."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from auctionbook._types import Floats, Integers
from auctionbook.estimators.first_price.game import Game
from auctionbook.estimators.first_price.inversion import invert_by_local_lines
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, HomogenisedBids, PseudoValues
from auctionbook.smoothing.kernels import kernel_density, silverman_bandwidth
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.bids import Bids

SHORTEST_HISTORY = 5
_EXACT_UP_TO = 1000  # bids of history
_GROWTH = 1.02
_MOST_KERNELS = 200


def estimate(bids: Bids, period: Integers, options: Options, *, blur: float = 0) -> PseudoValues:
    """Give each bid the value at which it best answers its line-up's past.

    Some bootstrap draws replace the method's beliefs by a kernel of `blur` times the usual width.
    """
    invert = partial(_blurred_markdown, blur=blur) if blur else partial(_markdown, options=options)
    sales = HomogenisedBids(bids, bids.lineup, bids.n_bidders == 1, options)
    usable = np.flatnonzero(bids.contested_bids)
    usable = usable[np.argsort(period[bids.auction[usable]], kind="stable")]
    for places in pd.Series(usable).groupby(bids.lineup[bids.auction[usable]]).indices.values():
        rows = usable[places]
        game = Game(int(bids.n_bidders[bids.auction[rows[0]]]), options.crra[0], 0.0)
        for start, stop in _updates(period[bids.auction[rows]]):
            history, current = sales.bids[rows[:start]], rows[start:stop]
            if start >= SHORTEST_HISTORY and has_spread(history):
                markdown = invert(sales.bids[current], history, game)
                sales.values[current] = sales.bids[current] + markdown
    sales.flags[usable] = np.isnan(sales.values[usable]) * Flag.no_history
    return sales.finish(
        f"A bid needs {SHORTEST_HISTORY} earlier ones, from the same run and number of bidders. "
        "Check the column 'period'."
    )


def _updates(periods: Integers) -> Iterator[tuple[int, int]]:
    """Yield the stretches of rows that share beliefs: each period, until history is long."""
    start = 0
    for boundary in (np.flatnonzero(np.diff(periods)) + 1).tolist():
        if boundary <= _EXACT_UP_TO or boundary >= _GROWTH * start:
            yield start, boundary
            start = boundary
    yield start, len(periods)


def _markdown(bids: Floats, history: Floats, game: Game, options: Options) -> Floats:
    history = np.sort(history)
    if options.method != "paper":
        past = invert_by_local_lines(history, game, options.bandwidth, options.undersmooth)
        return np.interp(bids, history, np.maximum(past.values - history, 0))
    density = kernel_density(history, bids, bandwidth=options.bandwidth)
    # Far above every earlier bid the density is nil, and no value would make the bid.
    density[density * np.ptp(history) < 1e-10] = np.nan
    cdf = np.searchsorted(history, bids, side="right") / len(history)
    return np.where(cdf > 0, game.markdown(cdf, 1 / density), 0)


def _blurred_markdown(bids: Floats, history: Floats, game: Game, blur: float) -> Floats:
    """Best-respond to a Gaussian kernel's cdf, which expects bids beyond any yet seen."""
    width, count = blur * silverman_bandwidth(history), min(len(history), _MOST_KERNELS)
    centres = np.quantile(history, (np.arange(count) + 0.5) / count, method="inverted_cdf")
    # Far from every earlier bid the density is nil, so the markdown is read only near them.
    at = np.concatenate([centres[:1] - width, centres, centres[-1:] + width])
    z = (at[:, None] - centres) / width
    density = np.exp(-z * z / 2).mean(axis=1) / (np.sqrt(2 * np.pi) * width)
    return np.interp(bids, at, game.markdown(special.ndtr(z).mean(axis=1), 1 / density))
