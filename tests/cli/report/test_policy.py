"""The report's quick revenue against the package's exact one."""

import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from auctionbook.cli.report.policy import typical_market
from auctionbook.smoothing import EstimatedDistribution

SAMPLE = stats.lognorm(0.6).rvs(500, random_state=0)


@pytest.mark.parametrize("crra", [0, 0.5])
@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.parametrize("kind", ["unbounded", "estimated", "censored"])
def test_it_agrees_with_revenue(kind, procurement, crra):
    dist, now = (
        stats.gumbel_r(2, 0.3) if kind == "unbounded" else EstimatedDistribution(SAMPLE),
        None,
    )
    if kind == "censored":
        now, side = 1.0, "censored_above" if procurement else "censored_below"
        dist = EstimatedDistribution(SAMPLE[procurement == (now > SAMPLE)], **{side: (now, 0.5)})
    market = typical_market(dist, 3, procurement, 1.2)
    found = market.outcomes(dist, crra)
    rules = {"crra": crra, "procurement": procurement, "outside_option": 1.2}
    curve = [found[f"curve {k}"] for k in range(len(market.reserves))]
    np.testing.assert_allclose(curve, ab.revenue(dist, 3, reserve=market.reserves, **rules), 1e-4)
    three, four = (ab.revenue(dist, n, reserve=now, **rules) for n in (3, 4))
    assert found["present"] == pytest.approx(three, rel=1e-4)
    assert found["bidder_gain"] == pytest.approx(abs(four - three), rel=1e-3)
