"""A formula with too many coefficients is refused before its matrix is built."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import auctionbook as ab
from auctionbook.tables import limits
from auctionbook.tables.formulas import location_and_scale, lot_covariates
from tests.tables.estimators import WITH_FORMULAS, fit, tables


def with_levels(table, auctions=12_500):
    """Repeat a table until it has this many auctions, and label them."""
    each = table["auction"].max() + 1
    copies = -(-auctions // each)
    many = table.iloc[np.tile(np.arange(len(table)), copies)].reset_index(drop=True)
    lot = many["auction"] + each * (many.index // len(table))
    many = many.assign(auction=lot, id=lot % 5000, a=lot % 100, b=lot // 100 % 50)
    return many.assign(name="lot " + many["id"].astype(str))[lot < auctions]


@pytest.mark.parametrize("name", WITH_FORMULAS)
def test_thousands_of_levels_are_refused(name):
    given = [with_levels(table) for table in tables(name)]
    for formula in ("C(id)", "C(a):C(b)", "name"):
        message = r"asks for [45],\d\d\d coefficients.*limit for [\d,]+ auctions is.*Merge rare"
        with pytest.raises(ab.DataError, match=message):
            fit(name, given, covariates=formula)


@pytest.mark.parametrize("option", ["location", "scale"])
def test_no_matrix_is_built_first(option):
    sales = with_levels(*tables("least_squares"))
    tracemalloc.start()
    try:
        with pytest.raises(ab.DataError, match=rf"{option}= asks for 4,999 .* C\(id\) has 4,999"):
            ab.fit_least_squares(sales, **{option: "C(id)"})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12_500 * 5000 / 4  # bytes; even as booleans, the dummies would take more


@pytest.mark.parametrize(("games", "asked"), [(None, 22), (2, 28)])
def test_location_and_scale_share_a_limit(games, asked, monkeypatch):
    for name in ("KNOWN_SHAPE", "FREE_SHAPE"):
        monkeypatch.setattr(limits, name, limits.Limit(20, 10**9))
    (sales,) = tables("least_squares")
    assert location_and_scale(sales, "C(size)", "age", games)[0].design.shape[1] == 17
    with pytest.raises(ab.DataError, match=f"with scale= asks for {asked} "):
        location_and_scale(sales, "C(size)", "C(age)", games)


@pytest.mark.parametrize(
    "formula",
    [
        "C(a) + C(b)",
        "C(a) * C(b)",
        "C(a):C(b)",
        "C(a):x + x",
        "C(a // 2, contr.sum) + name",
        "poly(x, 3):name",
        "bs(x, df=5) + cr(x, df=4):C(b)",
        "bs(x, df=5, include_intercept=True)",
    ],
)
def test_the_count_is_that_of_the_matrix(formula):
    lot = np.arange(60)
    table = pd.DataFrame({"a": lot % 6, "b": lot // 15, "x": lot / 7, "name": list("pqr") * 20})

    def build(most):
        return lot_covariates(table, formula, lot, lot >= 0, limits.Limit(most, 10**9))

    width = build(1000).shape[1]
    assert build(width).shape[1] == width
    with pytest.raises(ab.DataError, match=f"asks for {width} coefficients"):
        build(width - 1)


@pytest.mark.parametrize(
    "limit", [limits.LOT_EFFECTS, limits.REFITTED, limits.SIEVE, limits.KNOWN_SHAPE]
)
@pytest.mark.parametrize(("auctions", "width"), [(4000, 2000), (200_000, 150), (10**8, 5)])
def test_large_designs_that_fit_are_accepted(auctions, width, limit):
    limit.check("covariates", auctions, {"C(id)": width})
