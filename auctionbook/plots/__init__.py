"""The book's plot style. Matplotlib is imported only when something is drawn."""

from auctionbook.plots.style import use_style

__all__ = ["use_style"]
