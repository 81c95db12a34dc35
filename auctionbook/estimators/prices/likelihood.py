"""Maximum likelihood in two simple models, to compare with least squares."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import optimize, special

from auctionbook._errors import ConvergenceError, DataError
from auctionbook._options import check_choice
from auctionbook._types import Floats
from auctionbook.estimators.prices.regression import Estimate, Sample, rows_of
from auctionbook.estimators.prices.result import Model, PriceFit
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.formulas import regressors
from auctionbook.tables.sales import check_sales
from auctionbook.theory.location_scale import standardised
from auctionbook.theory.second_highest import expected_second_highest


def fit_max_likelihood(
    auctions: pd.DataFrame, *, model: Literal["second_price_normal", "first_price_uniform"]
) -> PriceFit:
    r"""Estimate the mean and spread of values by maximum likelihood, for identical lots.

    These are the two benchmarks in Appendix A of Rezende (2007). With normal values, a
    second-price or ascending auction's price :math:`y` has the density

    .. math:: n(n-1)\,\Phi(t)^{n-2}\,[1 - \Phi(t)]\,\phi(t)/\sigma, \qquad t = (y - \mu)/\sigma.

    With values uniform from :math:`l` to :math:`l + w`, a first-price auction's has

    .. math:: n\,(y - l)^{n-1} / w_n^n, \qquad l \le y \le l + w_n, \qquad w_n = w\,(n-1)/n.

    There the range of prices depends on the parameters, so the estimate rests on the few
    highest prices. It is very precise if the model is exact, and fragile if not. It is not
    normally distributed: it gets no standard error, and its bootstrap is unreliable.

    Parameters
    ----------
    auctions
        A row for each sale, with columns ``price`` and ``n_bidders``.
    model
        ``"second_price_normal"`` or ``"first_price_uniform"``.

    Returns
    -------
    PriceFit

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> sales = ab.simulate.ascending(stats.norm(30, 4), n_auctions=2000, n_bidders=3, rng=0)
    >>> fit = ab.fit_max_likelihood(sales, model="second_price_normal")
    >>> round(fit.location["Intercept"]), round(fit.scale["Intercept"])
    (30, 4)
    """
    check_choice("model", model, ("second_price_normal", "first_price_uniform"))
    sales, constant = check_sales(auctions), regressors(auctions, "1", "location")
    family = model.rsplit("_", 1)[1]
    method = _normal if family == "normal" else _uniform
    shape = standardised(family), expected_second_highest(sales.games, family)
    name, index = f"maximum likelihood, {family}", auctions.index.copy()
    chosen = Model(method, name, shape, (constant, constant), index)
    return PriceFit(Sample(sales, constant.design, constant.design), chosen)._with_warnings()


def _normal(sample: Sample) -> Estimate:
    (price, centre, unit), n = _standard_prices(sample), sample.sales.n_bidders
    # With t = precision × price - offset, the log likelihood is concave.
    terms = np.array([price, -np.ones_like(price)])

    def derivatives(x: Floats) -> tuple[Floats, Floats]:
        t = x @ terms
        log_density = -(t**2 + np.log(2 * np.pi)) / 2
        below, above = (np.exp(log_density - special.log_ndtr(side * t)) for side in (1, -1))
        slope = (n - 2) * below - above - t
        bend = -(n - 2) * below * (t + below) - above * (above - t) - 1
        jacobian = np.array([len(t) / x[0], 0])  # from the density's factor 1 / sigma
        return terms @ slope + jacobian, (terms * bend) @ terms.T - np.diag(jacobian / x[0])

    found = optimize.root(
        derivatives, [0.7, -np.mean(expected_second_highest(n, "normal"))], jac=True
    )
    if not found.success or found.x[0] <= 0:
        raise ConvergenceError("The likelihood has no clear maximum. Check for outlying prices.")
    precision, offset = found.x
    gradient = unit * np.array([[-offset, precision], [-1, 0]]) / precision**2
    variance = np.diag(gradient @ np.linalg.inv(-derivatives(found.x)[1]) @ gradient.T)
    return _estimate(
        sample, "normal", centre + unit * offset / precision, unit / precision, np.sqrt(variance)
    )


def _uniform(sample: Sample) -> Estimate:
    (price, centre, unit), n = _standard_prices(sample), sample.sales.n_bidders

    def ends(log_gap: float) -> tuple[float, float]:
        """Return a lower end below all prices, and the narrowest range that could give them."""
        lowest = price.min() - np.exp(log_gap)
        return lowest, np.max((price - lowest) * n / (n - 1))

    def loss(log_gap: float) -> float:
        lowest, width = ends(log_gap)
        return float(n.sum() * np.log(width) - (n - 1) @ np.log(price - lowest))

    found = optimize.minimize_scalar(
        loss, bounds=(-15, 8), method="bounded", options={"xatol": 1e-10}
    )
    if not found.success:
        raise ConvergenceError("The likelihood has no clear maximum. Check for outlying prices.")
    lowest, width = ends(found.x)
    return _estimate(
        sample,
        "uniform",
        centre + unit * (lowest + width / 2),
        unit * width / 12**0.5,
        [np.nan] * 2,
    )


def _standard_prices(sample: Sample) -> tuple[Floats, float, float]:
    price = sample.sales.price
    if not has_spread(price):
        raise DataError("The likelihood needs prices that differ. Supply more sales.")
    return (price - price.mean()) / price.std(), float(price.mean()), float(price.std())


def _estimate(sample: Sample, family: str, mean: float, std: float, errors: Any) -> Estimate:
    table = [
        rows_of("location", ["Intercept"], [mean], errors[:1]),
        rows_of("scale", ["Intercept"], [std], errors[1:]),
    ]
    by_game = mean + std * expected_second_highest(sample.sales.games, family)
    return Estimate(pd.concat(table), None, by_game[sample.sales.game], by_game)
