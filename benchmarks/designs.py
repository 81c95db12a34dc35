"""Distributions of values to measure on."""

from scipy import stats

_beta = stats.make_distribution(stats.beta)

# The default's constants were chosen on other parameters than these, uniform aside.
DESIGNS = {
    "uniform": stats.uniform(),
    "skewed right: beta(1.5, 6)": stats.beta(1.5, 6),
    "skewed left: beta(7, 1.5)": stats.beta(7, 1.5),
    "normal, cut at 2.5": stats.truncnorm(-2.5, 2.5, loc=3),
    "two humps: beta(4, 12), beta(14, 5)": stats.Mixture(
        [_beta(a=4, b=12), _beta(a=14, b=5)], weights=[0.45, 0.55]
    ),
    "long tail: lognormal(0.7)": stats.lognorm(0.7),
}

# Methods and settings, ours and the peer's, are chosen on TUNING and reported on REPORTING.
REPORTING = DESIGNS | {
    "long tail: Pareto(5)": stats.pareto(5),
    "vanishes at the top: beta(1, 2)": stats.beta(1, 2),
}
TUNING = {
    "nearly flat: beta(1.2, 1.2)": stats.beta(1.2, 1.2),
    "skewed right: beta(2, 5)": stats.beta(2, 5),
    "skewed left: beta(5, 2)": stats.beta(5, 2),
    "normal, cut at 2": stats.truncnorm(-2, 2, loc=3),
    "two humps: beta(5, 15), beta(10, 4)": stats.Mixture(
        [_beta(a=5, b=15), _beta(a=10, b=4)], weights=[0.6, 0.4]
    ),
    "long tail: lognormal(0.5)": stats.lognorm(0.5),
    "long tail: Pareto(4)": stats.pareto(4),
    "vanishes at the bottom: beta(2, 1)": stats.beta(2, 1),
}
