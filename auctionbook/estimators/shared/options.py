"""The user's choices, checked."""

from dataclasses import dataclass, replace

from auctionbook import _options
from auctionbook._errors import DataError
from auctionbook._types import Heterogeneity
from auctionbook.smoothing.kernels import KERNELS


@dataclass(frozen=True)
class Options:
    """How to estimate; `sign` is -1 for a procurement."""

    sign: float
    crra: tuple[float, ...]  # for each group
    heterogeneity: Heterogeneity
    method: str
    bandwidth: float | None
    kernel: str
    trim: bool
    rivals: str = "known"
    # The last three are for bootstrap draws.
    undersmooth: int = 0  # steps down the list of bandwidths
    average_reserve: float | None = None
    correct_lots: bool = True  # only if the sample's were: repeated top bids look like an edge

    def as_default(self) -> "Options":
        """Return the same model, to be estimated by the default method."""
        return replace(self, method="quantile", bandwidth=None, trim=False)


def check_options(
    procurement: bool,
    crra: list[float],
    heterogeneity: Heterogeneity,
    method: str,
    bandwidth: float | None,
    kernel: str | None,
    *,
    default_kernel: str,
    trim: bool = False,
) -> Options:
    """Refuse options that are invalid, or that the chosen method would ignore."""
    _options.check_choice("method", method, ("quantile", "paper"))
    kernel = default_kernel if kernel is None else kernel
    _options.check_choice("kernel", kernel, KERNELS)
    _options.check_heterogeneity(heterogeneity)
    trim = _options.check_flag("trim", trim)
    if method != "paper" and (trim or kernel != default_kernel):
        idle = "trim" if trim else "kernel"
        raise DataError(f"{idle}= belongs to method='paper'. Pass that too, or omit it.")
    if bandwidth is not None:
        bandwidth = _options.check_positive("bandwidth", bandwidth)
    aversion = tuple(map(_options.check_crra, crra))
    sign = _options.direction(procurement)
    return Options(sign, aversion, heterogeneity, method, bandwidth, kernel, trim)
