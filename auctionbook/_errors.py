"""What the package raises and warns."""

import inspect
import warnings


class DataError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A numerical method did not reach its accuracy, so there is no result."""


class ModelWarning(UserWarning):
    """A result that was computed but deserves doubt.

    Attributes
    ----------
    check : str or None
        The name of the check that failed, as in a fit's ``checks()``. It is None for a
        warning that is not about an estimate, such as one about a download.
    """

    check: str | None = None


def warn(check: str, message: str) -> None:
    """Warn that a check failed, pointing to the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("auctionbook."):
        frame, level = frame.f_back, level + 1
    warning = ModelWarning(message)
    warning.check = check
    warnings.warn(warning, stacklevel=level)
