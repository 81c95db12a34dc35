"""The book's estimators, as the command offers them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

import auctionbook as ab
from auctionbook._errors import DataError
from auctionbook.cli.flags import flag
from auctionbook.cli.report.request import Request


@dataclass(frozen=True)
class Model:
    """An estimator, the kind of table that it reads, and the options that it takes."""

    estimator: Callable[..., Any]
    kind: str
    description: str
    options: tuple[str, ...]
    smooths: bool = False
    families: tuple[str, ...] = ()  # the first is the default


_LOTS = ("covariates", "additive")
_BIDS = (*_LOTS, "reserve", "crra")
MODELS = {
    "first-price": Model(
        ab.fit_first_price, "bids", "sealed bids from bidders who are alike", _BIDS, smooths=True
    ),
    "unobserved": Model(
        ab.fit_unobserved_heterogeneity,
        "bids",
        "sealed bids for lots that differ in ways that only the bidders see",
        (*_LOTS, "crra"),
    ),
    "asymmetric": Model(
        ab.fit_asymmetric, "bids", "sealed bids from unlike bidders", _BIDS, smooths=True
    ),
    "dutch": Model(ab.fit_dutch, "bids", "winning bids alone", _BIDS, smooths=True),
    "unknown-n": Model(
        ab.fit_unknown_n,
        "bids",
        "sealed bids, with an unknown number of bidders",
        (*_LOTS, "reserve", "instrument", "proxy", "n_values"),
        smooths=True,
    ),
    "crra": Model(ab.fit_crra, "bids", "sealed bids from risk-averse bidders", _LOTS, smooths=True),
    "learning": Model(
        ab.fit_learning, "bids", "sealed bids from bidders who learn", ("crra", "run"), smooths=True
    ),
    "qre": Model(
        ab.fit_qre,
        "bids",
        "sealed bids from bidders who make mistakes",
        ("crra", "family"),
        families=("uniform", "normal", "lognormal", "beta"),
    ),
    "least-squares": Model(
        ab.fit_least_squares,
        "prices",
        "prices from any standard auction, by regression",
        ("covariates", "scale", "family"),
        families=("gumbel", "normal", "logistic", "laplace", "uniform"),
    ),
    "max-likelihood": Model(
        ab.fit_max_likelihood,
        "prices",
        "second prices with normal values, or first prices with uniform ones",
        ("family",),
        families=("normal", "uniform"),
    ),
    "ascending": Model(
        ab.fit_ascending, "prices", "prices from ascending auctions", (*_LOTS, "reserve")
    ),
    "utility": Model(
        ab.fit_utility,
        "bids",
        "sealed bids, beside prices from ascending auctions",
        (*_LOTS, "reserve", "ascending"),
    ),
}
DEFAULTS = {"bids": "first-price", "prices": "least-squares"}
_SPECIFIC = sorted({option for model in MODELS.values() for option in model.options})


def family_name(family: str) -> str:
    """Return a family's name as a sentence spells it."""
    return family.capitalize() if family in ("gumbel", "laplace") else family


def check_options(name: str, request: Request) -> None:
    """Refuse an option that this model would ignore, or the lack of one that it needs."""
    model = MODELS[name]
    for option in _SPECIFIC:
        if getattr(request, option) is not None and option not in model.options:
            takers = ", ".join(key for key, other in MODELS.items() if option in other.options)
            raise DataError(
                f"The model {name} does not take {flag(option)}. Leave it out, or "
                f"choose a --model that does: {takers}."
            )
    if request.family is not None and request.family not in model.families:
        raise DataError(f"For the model {name}, --family is one of {', '.join(model.families)}.")
    if name == "utility" and request.ascending is None:
        raise DataError("The model utility also needs a file of prices. Give it with --ascending.")
    if name == "max-likelihood" and request.procurement:
        raise DataError("The model max-likelihood is for sales. Use --model least-squares.")


def arguments(name: str, request: Request, table: pd.DataFrame) -> dict[str, Any]:
    """Return the estimator's keywords, from a request whose columns have been looked up."""
    model = MODELS[name]
    given = {key: value for key in model.options if (value := getattr(request, key)) is not None}
    given.pop("ascending", None)
    if given.pop("additive", False):
        given["heterogeneity"] = "additive"
    if "reserve" in given and given["reserve"] not in table:
        given["reserve"] = float(given["reserve"])
    if request.procurement:
        given["procurement"] = True

    if name == "asymmetric":
        given["by"] = "group" if "group" in table else "bidder"
        _need(table, given["by"], name, "the column of groups or bidders with --group or --bidder")
    elif name == "dutch":
        given["by"] = "group" if "group" in table else None
    elif name == "learning":
        _need(table, "period", name, "the column that orders the auctions with --period")
    elif name == "unknown-n":
        what = "a column that is related to the number of bidders with --instrument"
        _need(table, given.setdefault("instrument", "z"), name, what)
    elif name == "least-squares" and "covariates" in given:
        given["location"] = given.pop("covariates")
    elif name == "max-likelihood":
        uniform = given.pop("family", None) == "uniform"
        given["model"] = "first_price_uniform" if uniform else "second_price_normal"
    if name in ("ascending", "utility") and isinstance(given.get("reserve"), str):
        raise DataError(f"The model {name} needs one number for --reserve, not a column.")
    return given


def _need(table: pd.DataFrame, column: str, name: str, what: str) -> None:
    if column not in table:
        raise DataError(f"The model {name} needs another column. Name {what}.")
