import matplotlib.pyplot as plt
import numpy as np
import pytest

import auctionbook as ab


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_fit_draws_each_game_and_leaves_the_users_style_alone(bids):
    style = dict(plt.rcParams)
    fit = ab.fit_first_price(bids)
    ax = fit.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Bid", "Estimated value")
    assert [line.get_label() for line in ax.lines] == ["2 bidders", "4 bidders", "no margin"]
    assert np.isin(ax.lines[0].get_ydata(), fit.pseudo_values[bids["n_bidders"] == 2]).all()
    assert dict(plt.rcParams) == style


def test_a_band_is_drawn_on_the_given_axes(bids):
    boot, (_, ax) = (
        ab.fit_first_price(bids).bootstrap(draws=5, rng=0, progress=False),
        plt.subplots(),
    )
    assert boot.plot(ax=ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), boot.band()["estimate"])
    assert ax.collections[0].get_label() == "95% uniform band"
