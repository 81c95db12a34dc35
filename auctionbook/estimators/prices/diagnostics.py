"""The checks of a fit to prices alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from auctionbook._types import Floats
from auctionbook.estimators.prices.regression import Estimate, Sample
from auctionbook.estimators.prices.shape_test import compare_with_dummies
from auctionbook.estimators.shared import data_checks
from auctionbook.estimators.shared.checks import (
    Check,
    by_p_value,
    doubtful_if,
    rejected_if,
    untested,
)
from auctionbook.estimators.shared.outliers import gross, outliers, stranded

_FEW_SALES = 10
_MOST_TESTED = 200  # dummies
_CAUSES = (
    "The likely causes are a binding reserve, entry that depends on values or on unseen quality, "
    "a mistyped price, a miscounted n_bidders, too many terms in scale=, too few sales, "
    "or procurement= set wrongly."
)


def about_a_family(sample: Sample, scale: "pd.Series[float]", a: Floats) -> Iterator[Check]:
    """Yield the restrictions of a known family, whose a(n) is given for each game."""
    spread = sample.scale @ scale
    negative = np.sum(spread <= 0)
    yield rejected_if(
        negative,
        "positive_scale",
        f"The fitted scale is negative for {negative:,} of {len(spread):,} sales (down to "
        f"{spread.min():.3g}), which no standard deviation can be. {_CAUSES}",
        spread.min(),
    )
    testable = 2 < len(a) < _MOST_TESTED / sample.scale.shape[1]
    test = compare_with_dummies(sample, a) if testable else {}
    if np.isnan(p_value := test.get("robust_p_value", np.nan)):
        yield untested("family", "The test needs three numbers of bidders, and sales to spare.")
        return
    message = (
        f"The prices reject this family (p = {p_value:.1g}), which biases the scale and the "
        "intercept. Try another family=. Compare them with .shape_test(), or pass family=None."
    )
    yield by_p_value("family", message, test["F"], p_value)


def about_a_free_shape(sample: Sample, normalised: "pd.Series[float]", procurement: bool) -> Check:
    """Check the sign of the scale, which the normalisation hides."""
    sales, part = sample.sales, normalised.index.get_level_values("part")
    spread = sample.scale.to_numpy() @ normalised[part == "scale"].to_numpy()
    if sales.by_size:  # it shows in whether rivals raise the price
        a = normalised[part == "a"].to_numpy()[sales.game]
        spread *= np.sign(np.cov(a, np.log(sales.n_bidders))[0, 1]) * (-1 if procurement else 1)
    negative = np.sum(spread <= 0)
    return rejected_if(
        negative,
        "positive_scale",
        f"The fitted scale is negative for {negative:,} of {len(spread):,} sales: competition "
        f"seems to move their prices the wrong way. {_CAUSES}",
        spread.min(),
    )


def about_the_sales(
    sample: Sample, index: pd.Index, found: Estimate, symmetric: bool
) -> Iterator[Check]:
    """Yield the doubts about the data."""
    sales, table = sample.sales, found.table
    blind = table.index[table["estimate"].notna() & table["std_error"].isna()]
    names = [f"{part}[{term}]" for part, term in blind if part != "dummy"]
    yield doubtful_if(
        names and found.regression is not None,
        "many_coefficients",
        f"The coefficients {names[:8]} each rest on a single sale, so neither a standard error "
        "nor the bootstrap can measure their noise. Drop those terms, or add sales like it.",
        len(table),
    )
    count = len(sales.price)
    terms = sample.location.shape[1] + sample.scale.shape[1] - 2
    yield data_checks.many_coefficients(terms, count, count)
    if symmetric:
        threes = np.sum(sales.n_bidders == 3)
        yield doubtful_if(
            threes < _FEW_SALES and not names,
            "sample_size",
            f"symmetric=True rests on the {threes} sales with three bidders, too few for reliable "
            "standard errors. Pass a symmetric family= instead.",
            threes,
        )
    yield data_checks.sample_size(count, "prices")
    amounts = sales.price if gross(sales.price).any() else sales.price - found.fitted
    yield outliers(index, amounts, stranded(amounts, sales.game), "prices")
