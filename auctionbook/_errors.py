"""What the package raises and warns."""


class DataError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A numerical method did not reach its accuracy, so there is no result."""


class ModelWarning(UserWarning):
    """A result that was computed but deserves doubt.

    Attributes
    ----------
    check : str or None
        The name of the check that failed, for a fit that has ``checks()``.
    """

    check: str | None = None
