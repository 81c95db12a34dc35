"""Checks of the options that many functions share."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Floats


def check_number(name: str, value: Any) -> float:
    """Return a finite number as a float, and refuse anything else."""
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise DataError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def check_amount(name: str, value: Any) -> float:
    """Return an amount as the decimal that was typed, even from a Decimal or a float32."""
    as_typed = isinstance(value, Decimal | np.float32 | np.float16)
    return check_number(name, float(str(value)) if as_typed else value)


def check_numbers(name: str, given: Any) -> Floats:
    """Return one finite number, or a list of them, as an array."""
    is_list = isinstance(given, Iterable) and getattr(given, "ndim", None) != 0
    # Listing a Series would widen its narrow floats.
    listed = list(np.asarray(given) if hasattr(given, "iloc") else given) if is_list else [given]
    return np.array([check_amount(f"Each entry of {name}", entry) for entry in listed])


def check_positive(name: str, value: Any) -> float:
    """Return a positive number as a float, and refuse anything else."""
    number = check_number(name, value)
    if number <= 0:
        raise DataError(f"{name} must be positive, not {value!r}.")
    return number


def check_count(name: str, value: Any, least: int = 1) -> int:
    """Return a whole number of at least `least`, and refuse anything else."""
    number = check_number(name, value)
    if number != int(number) or number < least:
        raise DataError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(number)


def check_crra(crra: Any) -> float:
    """Return the coefficient c of U(x) = x^(1-c), which must be below 1."""
    number = check_number("crra", crra)
    if number >= 1:
        raise DataError(
            f"crra is c in U(x) = x^(1-c) and must be below 1, not {crra!r}. "
            "Use 0 for risk-neutral bidders."
        )
    return number


def check_outside_option(outside_option: Any, procurement: bool) -> float:
    """Return what the best reserve is measured against: 0 for a sale, unless it is given."""
    if procurement and outside_option is None:
        raise DataError(
            "The best reserve in a procurement depends on what the buyer pays when nobody "
            "bids. Give that amount as outside_option=."
        )
    return 0.0 if outside_option is None else check_amount("outside_option", outside_option)


def by_group(name: str, value: Any, groups: Collection[Any], default: Any) -> list[Any]:
    """Return an option for each group, from one value for all or a mapping by group."""
    if not hasattr(value, "keys"):
        return [value] * len(groups)
    if unknown := [key for key in dict(value) if key not in groups]:
        raise DataError(f"{name} names {unknown}, but the groups are {list(groups)[:20]}.")
    return [value.get(group, default) for group in groups]


def count_column(label: Any) -> str:
    """Return the name of the column that counts a group's potential bidders."""
    return f"n_{int(label) if isinstance(label, float) and label.is_integer() else label}"


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_heterogeneity(heterogeneity: Any) -> None:
    """Refuse an unknown way for covariates to act."""
    check_choice("heterogeneity", heterogeneity, ("multiplicative", "additive"))


def check_flag(name: str, value: Any) -> bool:
    """Return True or False, and refuse what only looks like them, such as "False"."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise DataError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def generator(rng: Any) -> np.random.Generator:
    """Return a Generator from a seed, a Generator or None."""
    is_seed = isinstance(rng, Integral) and int(rng) >= 0
    if not (
        rng is None or is_seed or isinstance(rng, np.random.Generator | np.random.SeedSequence)
    ):
        raise DataError(f"rng must be a whole number from 0 up or a NumPy Generator, not {rng!r}.")
    return np.random.default_rng(rng)


def direction(procurement: bool) -> float:
    """Return the sign that turns the game into a sale, where the highest bid wins."""
    return -1.0 if check_flag("procurement", procurement) else 1.0
