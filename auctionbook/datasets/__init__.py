"""Real auction data, in the form that the estimators take."""

from auctionbook.datasets.loading import load

__all__ = ["load"]
