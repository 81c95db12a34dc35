"""Learn what bidders value from what they bid: the package of *Empirical Auctions*."""

from auctionbook import datasets, plots, simulate, smoothing
from auctionbook._errors import ConvergenceError, DataError, ModelWarning
from auctionbook.estimators.first_price.fit import fit_first_price
from auctionbook.estimators.groups.fit import fit_asymmetric, fit_dutch
from auctionbook.estimators.unknown_n.fit import fit_unknown_n
from auctionbook.inference.distances import compare_values
from auctionbook.inference.replication import monte_carlo
from auctionbook.theory.order_statistics import order_statistic
from auctionbook.theory.revenue import optimal_reserve, revenue
from auctionbook.theory.solve import solve_first_price

__all__ = [
    "ConvergenceError",
    "DataError",
    "ModelWarning",
    "compare_values",
    "datasets",
    "fit_asymmetric",
    "fit_dutch",
    "fit_first_price",
    "fit_unknown_n",
    "monte_carlo",
    "optimal_reserve",
    "order_statistic",
    "plots",
    "revenue",
    "simulate",
    "smoothing",
    "solve_first_price",
]
