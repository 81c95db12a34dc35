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
