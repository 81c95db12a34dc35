import numpy as np
import pytest
from scipy import stats

import auctionbook as ab


def test_it_is_equation_five_with_scipys_kernel(bids):
    four = bids[bids["n_bidders"] == 4].round({"bid": 2})
    b = four["bid"].to_numpy()
    density = stats.gaussian_kde(b, 1.06 * len(b) ** -0.2)(b)
    expected = b + stats.ecdf(b).cdf.evaluate(b) / (3 * density)
    np.testing.assert_allclose(ab.fit_first_price(four, method="paper").pseudo_values, expected)


@pytest.mark.usefixtures("real_data")
@pytest.mark.parametrize(("n", "printed"), [(3, 0.1795), (6, 0.0513)])
def test_it_reproduces_table_two_of_bajari_and_hortacsu(n, printed):
    lab = ab.datasets.load("lab")
    rows = lab["n_bidders"] == n
    with pytest.warns(ab.ModelWarning, match="Values differ"):  # the subjects dislike risk
        values = ab.fit_first_price(lab, method="paper").pseudo_values
    assert ab.compare_values(values[rows], lab["value"][rows])["ks"] == pytest.approx(
        printed, abs=0.005
    )


def test_trimmed_bids_are_counted_and_keep_their_place():
    bids = ab.simulate.first_price(stats.uniform(), n_auctions=4000, n_bidders=2, rng=0)
    fit = ab.fit_first_price(bids, method="paper", kernel="triweight", bandwidth=0.1, trim=True)
    near_end = (bids["bid"] < bids["bid"].min() + 0.1) | (bids["bid"] > bids["bid"].max() - 0.1)
    np.testing.assert_array_equal(fit.pseudo_values.isna(), near_end)
    assert fit.summary().loc["all", "trimmed"] == near_end.sum()
    np.testing.assert_allclose(fit.distribution.ppf([0.3, 0.5, 0.7]), [0.3, 0.5, 0.7], atol=0.03)
