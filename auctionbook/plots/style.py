"""One style for every figure."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE = Path(__file__).with_name("book.mplstyle")


def use_style() -> None:
    """Make the book's style Matplotlib's default, until it is changed again.

    Its colours, ``"C0"`` to ``"C7"``, stay distinct under colour blindness.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import auctionbook as ab
    >>> with plt.rc_context():
    ...     ab.plots.use_style()
    ...     print(plt.rcParams["axes.spines.top"])
    False
    """
    import matplotlib.style

    matplotlib.style.use(_STYLE)


def axes_or_new(ax: "Axes | None") -> "Axes":
    """Return the given axes, or new ones in the book's style."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with plt.style.context(_STYLE):
        return plt.subplots()[1]
