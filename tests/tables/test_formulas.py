import numpy as np
import pandas as pd
import pytest

import auctionbook as ab


@pytest.fixture
def lots(bids):
    size = 200 + bids["auction"] % 37
    return bids.assign(size=size, square=size**2.0, kind=np.where(bids["auction"] % 3, "a", "b"))


@pytest.mark.parametrize(
    ("formula", "change", "plain"),
    [
        ("scale(size)", lambda t: t, "size"),
        ("poly(size, 2)", lambda t: t, "size + square"),
        ("abs(size)", lambda t: t, "size"),
        ("C(kind, contr.sum)", lambda t: t, "kind"),
        ("np.log(`lot.size`)", lambda t: t.rename(columns={"size": "lot.size"}), "np.log(size)"),
        ("Q('lot size')", lambda t: t.rename(columns={"size": "lot size"}), "size"),
        ("scale", lambda t: t.rename(columns={"size": "scale"}), "size"),
        ("I(size**2)", lambda t: t.astype({"size": "int16"}), "square"),
        ("np.log(size)", lambda t: t.astype({"size": object}), "np.log(size)"),
        ("size + kind", lambda t: t.convert_dtypes(), "size + kind"),
        ("kind", lambda t: t.assign(kind=pd.Categorical(t["kind"], ["z", "a", "b"])), "kind"),
    ],
)
def test_the_same_regression_written_another_way(formula, change, plain, lots):
    expected = ab.fit_first_price(lots, covariates=plain).lot_effects
    found = ab.fit_first_price(change(lots), covariates=formula).lot_effects
    np.testing.assert_allclose(found, expected)
