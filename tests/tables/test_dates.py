"""A date is a trend in years, in any storage, unless the formula asks for dummies."""

import datetime
from functools import cache

import numpy as np
import pandas as pd
import pytest

import auctionbook as ab
from tests.tables.estimators import WITH_FORMULAS, fit, numbers, tables

EPOCH, START = pd.Timestamp("1970-01-01"), 18_262  # 1 January 2020, in days
ZONE = datetime.timezone(datetime.timedelta(hours=-5))
DATES = {
    "datetime64": lambda d: d,
    "seconds": lambda d: d.astype("datetime64[s]"),
    "date": lambda d: d.dt.date,
    "datetime": lambda d: d.astype(object),
    "mixed": lambda d: d.astype(object).mask(d.dt.day % 2 == 0, d.dt.date),
    "aware": lambda d: d.dt.tz_localize(ZONE),
    "Period": lambda d: d.dt.to_period("D"),
    "arrow date": lambda d: d.dt.date.astype("date32[pyarrow]"),
    "arrow timestamp": lambda d: d.astype("timestamp[ms][pyarrow]"),
    "categorical": lambda d: d.dt.date.astype("category"),
}
TIMES = DATES | {
    "timedelta64": lambda d: d - EPOCH,
    "timedelta": lambda d: (d - EPOCH).astype(object),
    "arrow duration": lambda d: (d - EPOCH).astype("duration[s][pyarrow]"),
}
COMMON = ["datetime64", "date"]


def dated(name, convert=None, source="day"):
    """Return the tables with a column `date`, by default in years."""
    days = [START + table[source] for table in tables(name)]
    dates = [convert(EPOCH + pd.to_timedelta(d, unit="D")) if convert else d / 365.25 for d in days]
    return [table.assign(date=date) for table, date in zip(tables(name), dates, strict=True)]


@cache
def in_years(name, formula="date", source="day"):
    return fit(name, dated(name, source=source), covariates=formula)


@pytest.mark.parametrize("name", WITH_FORMULAS)
def test_a_date_is_one_trend_in_years(name):
    # All share the code, so the slower estimators try only the commonest storages.
    for storage in TIMES if name in ("first_price", "least_squares") else COMMON:
        found = numbers(fit(name, dated(name, TIMES[storage]), covariates="date"))
        np.testing.assert_allclose(found, numbers(in_years(name)), 1e-8, 1e-10, err_msg=storage)


@pytest.mark.parametrize("storage", TIMES)
def test_dummies_are_still_to_be_had(storage):
    found = fit("dutch", dated("dutch", TIMES[storage], "age"), covariates="C(date)")
    np.testing.assert_allclose(found.coefficients, in_years("dutch", "C(age)").coefficients)


@pytest.mark.parametrize("storage", DATES)
def test_one_formula_reads_a_date_in_several_ways(storage):
    (bids,), (years,) = dated("dutch", DATES[storage]), dated("dutch")
    quarter = (EPOCH + pd.to_timedelta(START + bids["day"], unit="D")).dt.quarter
    same = "poly(date, 2) + date:age + I(date > date.median()) + C(quarter)"
    formula = same.replace("quarter", "date.dt.quarter").replace("date", "`sold on`")
    found = fit("dutch", [bids.rename(columns={"date": "sold on"})], covariates=formula)
    right = fit("dutch", [years.assign(quarter=quarter)], covariates=same)
    np.testing.assert_allclose(found.coefficients, right.coefficients, 1e-6)


@pytest.mark.parametrize(
    ("formula", "same"),
    [
        ("I(date >= '2021-01-01')", "I(day >= 366)"),
        ("I(date.dt.year)", "I(day >= 366)"),
        ("I((date - date.min()) / np.timedelta64(1, 'D'))", "day"),
        ("I(date - date.min())", "I(day / 365.25)"),
    ],
)
def test_arithmetic_on_dates(formula, same):
    found = fit("dutch", dated("dutch", DATES["date"]), covariates=formula)
    np.testing.assert_allclose(found.coefficients, in_years("dutch", same).coefficients)


@pytest.mark.parametrize(
    ("formula", "day", "storage"),
    [("date", 900, s) for s in DATES]
    + [("C(date)", 1, s) for s in ("date", "seconds", "mixed", "aware")],
)
def test_a_lot_may_give_its_date_in_any_type(formula, day, storage):
    found = fit("least_squares", dated("least_squares", DATES[storage], "flag"), covariates=formula)
    right = in_years("least_squares", formula, "flag")
    right = right.distribution_at({"date": (START + day) / 365.25}).ppf(0.7)
    date = EPOCH + pd.Timedelta(days=START + day)
    for given in (date, date.date(), date.to_period("D"), str(date.date())):
        assert found.distribution_at({"date": given}).ppf(0.7) == pytest.approx(right)
    for wrong in (2021, "soon", pd.Timedelta(days=3)):
        with pytest.raises(ab.DataError, match=r"date as in pd\.Timestamp"):
            found.distribution_at({"date": wrong})


@pytest.mark.parametrize("name", WITH_FORMULAS)
def test_dates_as_text_are_refused(name):
    for spelling in ("%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y", "%d%b%Y", "%b %d, %Y", "%Y-W%U"):
        for storage in (object, "string[pyarrow]", "category") if name == "dutch" else [object]:
            given = dated(name, lambda d, s=spelling, t=storage: d.dt.strftime(s).astype(t))
            with pytest.raises(ab.DataError, match=r"dates stored as text.*to_datetime.*C\(date\)"):
                fit(name, given, covariates="date")


@pytest.mark.parametrize(
    ("spelling", "formula", "dummies"),
    [("%Y-%m-%d", "C(date)", 6), ("%Y-%m-%d", "date", 6), ("%Y-%m", "date", 3)],
)
def test_text_may_still_be_labels(spelling, formula, dummies):
    given = dated("dutch", lambda d: d.dt.strftime(spelling), "age")
    assert len(fit("dutch", given, covariates=formula).coefficients) == dummies


def test_times_of_day_are_refused():
    (bids,) = tables("dutch")
    bids = bids.assign(time=[datetime.time(day % 24, day % 60) for day in bids["day"]])
    with pytest.raises(ab.DataError, match="times of day"):
        fit("dutch", [bids], covariates="time")


@pytest.mark.parametrize("storage", TIMES)
def test_periods_may_be_dates(storage):
    (bids,) = dated("learning", TIMES[storage], "period")
    found = fit("learning", [bids.assign(period=bids["date"]).iloc[::-1]]).pseudo_values
    pd.testing.assert_series_equal(found[::-1], fit("learning", [bids]).pseudo_values)


def test_a_quoted_name_is_as_a_bare_one():
    with pytest.raises(ab.DataError, match="dates stored as text"):
        fit("dutch", dated("dutch", lambda d: d.astype(str)), covariates="Q('date')")
