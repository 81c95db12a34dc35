"""Estimates of a distribution from a sample. Nothing here knows about auctions."""

from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.smoothing.kernels import kernel_density, silverman_bandwidth
from auctionbook.smoothing.quantiles import quantile_density

__all__ = ["EstimatedDistribution", "kernel_density", "quantile_density", "silverman_bandwidth"]
