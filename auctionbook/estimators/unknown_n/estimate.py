"""Every stage of the estimator, on a checked sample. The bootstrap repeats all of it."""

from dataclasses import dataclass

import numpy as np

from auctionbook._errors import DataError
from auctionbook.estimators.unknown_n.eigen import Eigendecomposition
from auctionbook.estimators.unknown_n.likelihood import Likelihood
from auctionbook.estimators.unknown_n.scale import Scale, common_scale
from auctionbook.estimators.unknown_n.settings import Settings
from auctionbook.tables.proxies import ProxiedBids


@dataclass(frozen=True)
class Estimate:
    """A sample, its common scale, and the method that was run on them."""

    sample: ProxiedBids
    settings: Settings
    scale: Scale
    method: Likelihood | Eigendecomposition


def estimate(sample: ProxiedBids, settings: Settings) -> Estimate:
    """Refuse a sample that cannot have full rank, and run the chosen method."""
    _check_levels(sample)
    scale = common_scale(sample, settings)
    method = Eigendecomposition if settings.method == "paper" else Likelihood
    return Estimate(sample, settings, scale, method(sample, scale.bids, settings))


def _check_levels(sample: ProxiedBids) -> None:
    cells = sample.cells()
    if len(unseen := sample.proxy_labels[cells.sum(axis=1) == 0]):
        raise DataError(
            f"Condition 3 fails: the proxy is never {', '.join(map(str, unseen[:8]))}, so the "
            "numbers of bidders cannot be told apart. Merge rare levels with proxy_bins=, "
            "as in proxy_bins=[3, 4] for 1-3, 4 and 5+."
        )
    if (levels := np.count_nonzero(cells.sum(axis=0))) < len(cells):
        raise DataError(
            f"Condition 3 fails: the instrument {sample.instrument_labels.name!r} has {levels} "
            f"levels after any binning, too few to tell n = {sample.n_values.tolist()} apart. Name "
            "fewer numbers with n_values= or proxy_bins=, or choose the instrument's own levels "
            "with instrument_bins=."
        )
    if np.count_nonzero(cells, axis=0).max() == 1:
        raise DataError(
            "Condition 2 fails: the instrument determines the proxy, so their errors cannot be "
            "unrelated. Use two separate measures or, if both are exact, fit_first_price."
        )
