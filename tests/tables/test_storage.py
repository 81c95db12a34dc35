"""The same data give the same answer, however their columns are stored."""

from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auctionbook as ab
from auctionbook.tables import columns
from tests.tables.estimators import OPTIONS, VALUES, fit, numbers, tables


def cells(kind):
    def convert(series):
        typed = [None if pd.isna(cell) else kind(str(cell)) for cell in series]
        return pd.Series(typed, series.index, dtype=object)

    return convert


def arrow(kind):
    return lambda series: pd.arrays.ArrowExtensionArray(kind(pa.array(series)))


def smallest(downcast):
    return lambda series: pd.to_numeric(series, downcast=downcast)


def backwards(series):
    return pd.Categorical(series, [1000.1, *np.unique(series.dropna())[::-1]])


# For the floats, the integers and the flags.
STORAGES = {
    "narrow": ("float32", smallest("integer"), "uint8"),
    "unsigned": (np.longdouble, smallest("unsigned"), "float16"),
    "all float32": ("float32", "float32", "float32"),
    "nullable": ("Float64", "Int64", "boolean"),
    "narrow nullable": ("Float32", "UInt16", "Int8"),
    "arrow": ("double[pyarrow]", "int64[pyarrow]", "bool[pyarrow]"),
    "narrow arrow": ("float[pyarrow]", "uint16[pyarrow]", arrow(pa.Array.dictionary_encode)),
    "arrow decimal": (
        arrow(lambda a: a.cast(pa.string()).cast(pa.decimal128(9, 2))),
        arrow(lambda a: a.cast(pa.decimal128(21, 2))),
        bool,
    ),
    "Decimal": (cells(Decimal), cells(Decimal), object),
    "Fraction": (cells(Fraction), cells(Fraction), object),
    "object": (object, object, object),
    "float32 objects": (cells(np.float32), cells(np.int16), object),
    "categorical": (backwards, "category", "category"),
    "categorical float32": (lambda s: s.astype("float32").astype("category"), int, bool),
    "sparse": (pd.SparseDtype("float32"), pd.SparseDtype(int, 0), pd.SparseDtype(bool)),
}


def store(series, storage):
    how = STORAGES[storage]["fib".index(series.dtype.kind)]
    is_function = callable(how) and not isinstance(how, type)
    return how(series) if is_function else series.astype(how)


@cache
def expected(name):
    return numbers(fit(name, tables(name)))


# To save time these try few storages, since they read no column that others do not.
SLOW = ["crra", "dutch", "qre", "unobserved_heterogeneity", "utility"]
FEW = ["narrow nullable", "Decimal"]


@pytest.mark.parametrize(
    ("name", "storage"),
    [(n, s) for n in OPTIONS for s in STORAGES if n not in SLOW or s in FEW],
)
def test_every_column_may_be_stored_otherwise(name, storage):
    stored = [
        table.assign(**{c: store(s, storage) for c, s in table.items() if s.dtype.kind in "fib"})
        for table in tables(name)
    ]
    if "categorical" in storage:  # a bare categorical asks for dummies
        stored = [table.astype({"age": float}) for table in stored]
    np.testing.assert_allclose(numbers(fit(name, stored)), expected(name), rtol=1e-9, atol=1e-12)


@given(st.integers(-999_999, 999_999), st.integers(-20, 20))
def test_six_digits_come_back_from_float32(digits, exponent):
    typed = float(f"{digits}e{exponent}")
    assert columns.numbers(pd.Series([typed], dtype="float32")) == [typed]


def test_three_digits_come_back_from_float16():
    typed = pd.Series(np.append(np.arange(1000) / 10, np.nan))
    np.testing.assert_array_equal(columns.numbers(typed.astype("float16")), typed)


@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.parametrize("reserve", [12.2, 12.3, 12.345678912, 17.654321098])
def test_prices_pile_up_at_a_reserve_in_any_precision(reserve, procurement):
    game = {"procurement": procurement, "reserve": reserve}
    sales = ab.simulate.ascending(VALUES, n_auctions=600, n_bidders=2, rng=0, **game)

    def screened(storage, given):
        options = {"by": None, "covariates": None, **game, "reserve": given}
        found = fit("ascending", [sales.astype({"price": storage})], **options)
        return found.summary()["screened_share"].iloc[0]

    right = screened(float, reserve)
    for storage in (float, "float32", "Float32", "float[pyarrow]"):
        for given_as in (reserve, np.float32(reserve), Decimal(str(reserve))):
            assert screened(storage, given_as) == pytest.approx(right, abs=1e-6)
    assert screened("float32", float(np.float32(reserve))) == pytest.approx(right, abs=1e-6)
    assert screened("float16", reserve) == pytest.approx(right, abs=0.02)


@pytest.mark.parametrize("narrow", [["bid"], ["floor"], ["bid", "floor"]])
@pytest.mark.parametrize("reserve", [12.345678912, 12.345678312])  # rounded up, and down
def test_bids_at_a_reserve_that_float32_cannot_hold(reserve, narrow):
    (bids,) = tables("first_price")
    bids = bids.assign(floor=reserve, bid=bids["bid"].mask(bids["bid"] < 12.6, reserve))
    found = fit("first_price", [bids.astype(dict.fromkeys(narrow, "float32"))])
    np.testing.assert_allclose(found.pseudo_values, fit("first_price", [bids]).pseudo_values, 1e-5)


def test_a_float32_bid_one_step_below_the_reserve_is_still_refused():
    bids = tables("first_price")[0].astype({"bid": "float32"})
    bids.loc[0, "bid"] = np.nextafter(np.float32(12.3), np.float32(0))
    with pytest.raises(ab.DataError, match="below the reserve in 1 row"):
        fit("first_price", [bids])


@pytest.mark.parametrize(
    ("name", "column", "options"),
    [
        ("first_price", "auction", {}),
        ("least_squares", "auction", {}),
        ("asymmetric", "group", {}),
        ("crra", "bidder", {}),
        ("learning", "period", {}),
        ("learning", "run", {}),
        ("dutch", "age", {"covariates": "C(age)"}),
    ],
)
def test_labels_that_float32_may_have_merged_are_refused(name, column, options):
    (table,) = tables(name)
    table = table.assign(**{column: (table[column] + 20_200_000).astype("float32")})
    with pytest.raises(ab.DataError, match=f"'{column}' is stored as float32.*integers or text"):
        fit(name, [table], **options)


@pytest.mark.parametrize("start", [10**17, 2**63, 10**25])
def test_long_decimal_ids_stay_apart(start):
    (bids,) = tables("dutch")
    long = bids.assign(auction=[Decimal(start + one) for one in bids["auction"]])
    np.testing.assert_array_equal(numbers(fit("dutch", [long])), expected("dutch"))


@pytest.mark.parametrize("formula", ["I(big**3)", "I(big**-1)", "huge:vast", "np.square(huge)"])
def test_integers_do_not_overflow(formula):
    (bids,) = tables("dutch")
    big = (bids["age"] + 1) * 10**5
    bids = bids.assign(big=big, huge=big * 1000, vast=big * 2000)
    floats = bids.astype(dict.fromkeys(["big", "huge", "vast"], float))
    found, right = (fit("dutch", [t], covariates=formula).coefficients for t in (bids, floats))
    pd.testing.assert_series_equal(found, right, atol=0)


def test_categories_keep_their_order_as_dummies():
    (bids,) = tables("dutch")
    bids = bids.assign(kind=pd.Categorical(bids["auction"] % 3, [2, 9, 0, 1]))
    found = fit("dutch", [bids], covariates="C(kind)").coefficients
    assert found.index.tolist() == ["C(kind)[T.0]", "C(kind)[T.1]"]
    bare = fit("dutch", [bids], covariates="kind").coefficients
    np.testing.assert_array_equal(bare, found)


def test_two_tables_may_be_stored_differently():
    prices, bids = tables("utility")
    found = fit("utility", [prices.astype({"size": "float32"}), bids])
    np.testing.assert_allclose(numbers(found), expected("utility"), rtol=1e-9)


@pytest.mark.parametrize("storage", STORAGES)
def test_a_blank_is_seen_in_any_storage(storage):
    (bids,) = tables("dutch")
    bids = bids.assign(size=store(bids["size"].mask(bids["auction"] == 3), storage))
    with pytest.raises(ab.DataError, match="'size' is missing in 2 rows"):
        fit("dutch", [bids])


@pytest.mark.parametrize("storage", STORAGES)
def test_a_row_of_the_table_describes_its_lot(storage):
    sales = tables("least_squares")[0][["price", "n_bidders", "size"]]
    sales = sales.assign(size=sales["size"].clip(upper=1.2))
    stored = sales.assign(size=store(sales["size"], storage))
    found, right = (fit("least_squares", [t], covariates="C(size)") for t in (stored, sales))
    median = right.distribution_at({"size": 1.2}).ppf(0.5)
    assert found.distribution_at(stored.iloc[5]).ppf(0.5) == pytest.approx(median)


def test_lists_in_cells_are_refused():
    (bids,) = tables("dutch")
    with pytest.raises(ab.DataError, match="'size' holds a list"):
        fit("dutch", [bids.assign(size=[[size] for size in bids["size"]])])


def from_polars(name, **methods):
    return lambda table: type(name, (), {"__module__": "polars.frame", **methods})()


NOT_TABLES = {
    r"polars DataFrame.* \.to_pandas\(\)": from_polars("DataFrame", to_pandas=None),
    r"polars LazyFrame.* \.collect\(\)\.to_pandas\(\)": from_polars("LazyFrame"),
    r"pyarrow Table.* \.to_pandas\(\)": pa.Table.from_pandas,
    r"not dict.*pd\.DataFrame": dict,
    r"pandas Series.*whole table": lambda table: table["auction"],
    r"numpy ndarray.*columns=": pd.DataFrame.to_numpy,
    r"not str.*read_bids": lambda table: "bids.csv",
}


@pytest.mark.parametrize(("name", "place"), [*((name, 0) for name in OPTIONS), ("utility", 1)])
def test_what_is_no_dataframe_is_named_with_its_conversion(name, place):
    for message, convert in NOT_TABLES.items():
        given = [convert(t) if i == place else t for i, t in enumerate(tables(name))]
        with pytest.raises(ab.DataError, match=message):
            fit(name, given)
