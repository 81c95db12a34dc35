"""Every stage of the estimator, on checked tables. The bootstrap repeats all of it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.utility import curves
from auctionbook.estimators.utility.pairs import Pairs, default_pairs
from auctionbook.estimators.utility.paper import paper_pairs
from auctionbook.estimators.utility.sample import Sample


@dataclass(frozen=True)
class Estimate:
    """A sample's pairs, and the utility functions through them. Group None is everyone."""

    sample: Sample
    options: Options
    separate: bool  # whether each group has its own utility

    @cached_property
    def pairs(self) -> Pairs:
        """Return the gains and markdowns."""
        method = paper_pairs if self.options.method == "paper" else default_pairs
        return method(self.sample, self.options)

    def select(self, group: int | None, n_bidders: int | None = None) -> pd.DataFrame:
        """Return the pairs of one group, or of one number of bidders."""
        table = self.pairs.table
        table = table if group is None else table[table["group"] == group]
        return table if n_bidders is None else table[table["n_bidders"] == n_bidders]

    def curve(self, pairs: pd.DataFrame) -> curves.Curve | None:
        """Return λ through these pairs."""
        if self.options.method == "paper":
            return curves.smoothed_scatter(pairs)
        size = min(len(self.sample.ascending.winner), len(self.sample.sealed.bid))
        return curves.increasing_curve(pairs, size)

    def parametric(self, pairs: pd.DataFrame) -> dict[str, float]:
        """Return the CRRA and CARA fits to these pairs."""
        return curves.parametric(pairs, self.options.method)
