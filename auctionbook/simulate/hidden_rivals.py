"""First-price auctions whose number of potential bidders the analyst does not see."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._options import check_choice, check_count, check_number, check_numbers, generator
from auctionbook._types import Distribution, Floats, Integers, Seed
from auctionbook.simulate.formats import first_price


def unknown_n(
    dist: Distribution,
    *,
    n_auctions: int,
    n_values: Sequence[int] = (2, 3, 4),
    shares: Sequence[float] | None = None,
    reserve: float | None = None,
    accuracy: float = 0.8,
    design: Literal["count", "two_measures", "shifter"] = "count",
    procurement: bool = False,
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate first-price auctions with noisy measures of the number of bidders.

    A *noisy copy* of a number is that number with probability :math:`q`, and otherwise a
    uniform draw from `n_values`. With :math:`J` such values,

    .. math:: \Pr(Z = j \mid n) = q\,\mathbf 1\{j = n\} + (1 - q)/J.

    The designs are the three examples in section 2 of Hu and Shum (2007). The first, with
    uniform values and a reserve, is their Monte Carlo.

    Parameters
    ----------
    dist
        The distribution of values, or costs.
    n_auctions
        The number of auctions held. Those that draw no bid have no row.
    n_values
        The numbers of potential bidders that occur.
    shares
        Their probabilities; by default equal. With ``"shifter"``, those of ``z``.
    reserve
        A reserve price, which makes the count of bids fall short of the true number.
    accuracy
        :math:`q`. At 0 the copies are pure noise.
    design
        ``"count"``: ``z`` is a noisy copy of the true number, and the count of bids is the
        proxy. ``"two_measures"``: a column ``proxy`` holds a second, independent copy.
        ``"shifter"``: the same, but ``z`` comes first, and the true number copies it.
    procurement
        Whether the lowest bid wins. The column ``value`` then holds costs.
    rng
        A seed or a Generator.

    Returns
    -------
    pandas.DataFrame
        A row for each bid: ``auction``, ``bid``, ``z``, ``n_bids`` (the auction's count),
        ``reserve`` and ``proxy`` where they exist, and the truths ``value`` and ``true_n``.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.unknown_n(stats.uniform(), n_auctions=302, reserve=0.3, rng=0)
    >>> bool((bids["n_bids"] <= bids["true_n"]).all())
    True
    """
    check_choice("design", design, ("count", "two_measures", "shifter"))
    if not 0 <= check_number("accuracy", accuracy) <= 1:
        raise DataError(f"accuracy is a probability, and must lie in [0, 1], not {accuracy!r}.")
    support = np.array(
        [check_count("Each of n_values", n) for n in check_numbers("n_values", n_values)]
    )
    if not 0 < len(support) == len(set(support)):
        raise DataError("n_values must list one or more numbers of bidders, each once.")
    stream, size = generator(rng), check_count("n_auctions", n_auctions)

    def noisy_copy(numbers: Integers) -> Integers:
        return np.where(stream.random(size) < accuracy, numbers, stream.choice(support, size))

    first = stream.choice(support, size, p=_probabilities(shares, len(support)))
    second = noisy_copy(first)
    true_n, z = (second, first) if design == "shifter" else (first, second)
    measures = pd.DataFrame({"z": z})
    if design != "count":
        measures["proxy"] = noisy_copy(true_n)
    bids = first_price(
        dist,
        n_auctions=size,
        n_bidders=true_n.tolist(),
        reserve=reserve,
        procurement=procurement,
        covariates=measures,
        rng=stream,
    )
    bids["n_bids"] = bids.groupby("auction")["bid"].transform("size")
    # A bidder's seat number would give the hidden rivals away.
    return bids.drop(columns="bidder").rename(columns={"n_bidders": "true_n"})


def _probabilities(shares: Any, count: int) -> Floats:
    if shares is None:
        return np.full(count, 1 / count)
    given = check_numbers("shares", shares)
    if len(given) != count or given.min() < 0 or not np.isclose(given.sum(), 1):
        raise DataError(f"shares must be {count} probabilities, one for each n, that add up to 1.")
    return given / given.sum()
