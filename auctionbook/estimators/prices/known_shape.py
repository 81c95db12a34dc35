"""Method 1: regress the price on the location's terms, and on a(n) times the scale's."""

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats
from auctionbook.estimators.prices.regression import (
    Estimate,
    Sample,
    least_squares,
    refuse_collinear,
    robust_errors,
    rows_of,
)


def known_shape(sample: Sample, a: Floats, variance: Floats | None) -> Estimate:
    """Take a(n) for each game, and weight by the order statistic's `variance` if it is given."""
    sales, split = sample.sales, sample.location.shape[1]
    names = [*sample.location.columns, *(f"a(n):{term}" for term in sample.scale.columns)]
    design = pd.DataFrame(sample.with_shape(a[sales.game]), columns=names)
    refuse_collinear(design.to_numpy(), names)
    fit = least_squares(sales.price, design)
    if variance is not None:
        spread = sample.scale.to_numpy() @ np.asarray(fit.params)[split:]
        if spread.min() * spread.max() <= 0:
            raise DataError(
                "The fitted scale changes sign between sales, so it cannot give weights. Look for "
                "a mistyped price, simplify scale=, or omit weighted=."
            )
        fit = least_squares(sales.price, design, 1 / (variance[sales.game] * spread**2))
    location, scale = np.split(np.asarray(fit.params), [split])
    errors = np.split(robust_errors(fit, np.eye(len(names))), [split])
    table = [
        rows_of("location", sample.location.columns, location, errors[0]),
        rows_of("scale", sample.scale.columns, scale, errors[1]),
    ]
    average_lot = sample.location.mean() @ location + a * (sample.scale.mean() @ scale)
    return Estimate(pd.concat(table), fit, np.asarray(fit.fittedvalues), average_lot)
