import numpy as np
import pandas as pd
import pytest

import auctionbook as ab


def with_cell(column, content):
    def change(table):
        cells = table[column].tolist()
        cells[7] = content
        return table.assign(**{column: cells})

    return change


CASES = {
    "missing id": (with_cell("auction", None), {}, r"'auction' is missing in 1 row \(index 7\)"),
    "blank id": (with_cell("auction", " "), {}, "'auction' is missing"),
    "no bid column": (lambda t: t.drop(columns="bid"), {}, "'bid' is missing.*rename"),
    "no auction column": (lambda t: t.drop(columns="auction"), {}, "'auction' is missing"),
    "repeated column": (lambda t: t.rename(columns={"value": "bid"}), {}, "appears 2 times"),
    "text bid": (with_cell("bid", "n/a"), {}, r"'bid' holds text.*'n/a'.*index 7"),
    "one bad cell among numbers as text": (
        lambda t: with_cell("bid", "1,5")(t.astype({"bid": str})),
        {},
        r"'1,5', in 1 row",
    ),
    "true or false bids": (lambda t: t.assign(bid=t["bid"] > 0.3), {}, "non-numeric"),
    "infinite bid": (with_cell("bid", np.inf), {}, r"'bid' is infinite.*index 7"),
    "no bids": (lambda t: t.assign(bid=np.nan), {}, "empty in every row"),
    "empty": (lambda t: t.iloc[:0], {}, "empty"),
    "not a table": (lambda t: t.to_numpy(), {}, "DataFrame"),
    "equal bids": (lambda t: t.assign(bid=5), {}, "All bids are equal"),
    "single bids": (lambda t: t[["bid"]].assign(auction=t.index), {}, "single bid"),
    "winners only": (lambda t: t.drop_duplicates("auction"), {}, "single bid"),
    "one auction": (lambda t: t.iloc[:2], {}, "at least two auctions"),
    "too few bidders": (lambda t: t.assign(n_bidders=2), {}, "less than the auction's rows"),
    "fractional bidders": (lambda t: t.assign(n_bidders=4.5), {}, "whole number"),
    "bidders vary": (with_cell("n_bidders", 9), {}, "varies within an auction"),
    "below the reserve": (lambda t: t, {"reserve": 0.2}, "below the reserve"),
    "above the ceiling": (lambda t: t, {"reserve": 0.2, "procurement": True}, "above the reserve"),
    "potential bidders unknown": (lambda t: t[["auction", "bid"]], {"reserve": 0}, "'n_bidders'"),
    "unknown covariate": (lambda t: t, {"covariates": "acres"}, "'acres' is missing"),
    "missing category": (with_cell("year", None), {"covariates": "C(year)"}, "'year' is missing"),
    "bidder's covariate": (lambda t: t, {"covariates": "bidder"}, "varies within an auction"),
    "log of zero": (lambda t: t, {"covariates": "np.log(year)"}, "not a finite number"),
    "collinear": (lambda t: t, {"covariates": "year + I(2 * year)"}, "collinear"),
    "absorbed": (lambda t: t, {"covariates": "n_bidders"}, "number of bidders"),
    "constant": (lambda t: t.assign(one=0.1), {"covariates": "one"}, "constant"),
    "two-sided": (lambda t: t, {"covariates": "bid ~ year"}, "no '~'"),
    "not a formula": (lambda t: t, {"covariates": "year + ("}, "not a formula"),
    "list of names": (lambda t: t, {"covariates": ["year"]}, "formula in a string"),
    "our locals": (lambda t: t, {"covariates": "I(year * table)"}, "'table' is missing"),
    "negative bid": (with_cell("bid", -1), {"covariates": "year"}, "additive"),
    "text covariate": (lambda t: t.astype({"year": str}), {"covariates": "year"}, "stored as text"),
    "id in the index": (lambda t: t.set_index("auction"), {}, "reset_index"),
    "text flag": (lambda t: t, {"procurement": "False"}, "True or False"),
    "unknown method": (lambda t: t, {"method": "gpv"}, "'quantile', 'paper'"),
    "idle option": (lambda t: t, {"trim": True}, "method='paper'"),
    "bandwidth": (lambda t: t, {"bandwidth": 0}, "positive"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_error_names_the_cause(case, bids):
    change, options, message = CASES[case]
    with pytest.raises(ab.DataError, match=message):
        ab.fit_first_price(change(bids.assign(year=bids["auction"] % 3)), **options)


def test_headers_and_cells_are_never_run(bids, tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    table = bids.assign(kind=np.where(bids["auction"] % 3, trap, "plain"), np=1, C=2)
    table[trap] = 1.0
    fit = ab.fit_first_price(table, covariates="C(kind) + np.log(auction + 1)")
    assert len(fit.coefficients) == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "types",
    [
        {"bid": "Float64", "auction": "Int64", "n_bidders": "Int64"},
        {"bid": object, "auction": "category", "n_bidders": float},
        {"auction": "string"},
    ],
)
def test_column_types_do_not_matter(types, bids):
    expected = ab.fit_first_price(bids).pseudo_values
    pd.testing.assert_series_equal(ab.fit_first_price(bids.astype(types)).pseudo_values, expected)
