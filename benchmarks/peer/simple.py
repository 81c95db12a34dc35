"""Calls to simple-fpa, through its public methods."""

import contextlib
import io
import warnings
from typing import Any, NamedTuple

import pandas as pd

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it imports the deprecated pkg_resources
    import simple_fpa


class Settings(NamedTuple):
    """The arguments of its fit. `trim_percent` drops no bid: it is how far an end is mended."""

    smoothing_rate: float = 0.2
    trim_percent: float = 5
    boundary: str = "reflect"


def _model(bids: pd.DataFrame) -> Any:
    # It alters the table that it is given, and needs this name for the auction.
    return simple_fpa.Model(bids.rename(columns={"auction": "auctionid"}), ["auctionid"], "bid")


def identical_lots(bids: pd.DataFrame) -> Any:
    """Return a model that is ready to fit. Its regression needs a covariate, so we spare it."""
    model = _model(bids[["auction", "bid"]])
    model.data["_resid"] = model.data["bid"]
    model.data = model.data.sort_values("_resid")
    model.trim_residuals(0)
    return model


def unlike_lots(bids: pd.DataFrame, in_logs: list[str], categories: list[str]) -> Any:
    """Return a model that is ready to fit, after its regression on covariates."""
    model = _model(bids[["auction", "bid", *in_logs, *categories]])
    model.residualize(in_logs, categories, "multiplicative")
    model.trim_residuals(0)
    return model


def fit(model: Any, settings: Settings) -> None:
    """Fit the model, without its printed advice to trim."""
    with contextlib.redirect_stdout(io.StringIO()):
        model.fit(*settings)
