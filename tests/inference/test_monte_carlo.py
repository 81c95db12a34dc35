import io
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import tqdm
from scipy import stats

import auctionbook as ab


def run(trial, replications=6, **options):
    return ab.monte_carlo(
        trial, replications=replications, **{"rng": 0, "progress": False, **options}
    )


def test_the_seed_alone_decides_the_result():
    def trial(rng):
        bids = ab.simulate.first_price(stats.gamma(2), n_auctions=100, n_bidders=3, rng=rng)
        return {"median": ab.fit_first_price(bids).distribution.ppf(0.5)}

    serial = run(trial)
    pd.testing.assert_frame_equal(run(trial, n_jobs=2), serial, check_exact=True)
    pd.testing.assert_frame_equal(run(trial, 3, rng=np.random.default_rng(0)), serial.iloc[:3])
    assert pd.concat([serial, run(trial, rng=1)])["median"].is_unique


@pytest.mark.parametrize(
    ("result", "columns"),
    [(1.5, ["result"]), ({"a": 1}, ["a"]), (pd.Series({"b": 2}), ["b"]), (np.ones(2), [0, 1])],
)
def test_kinds_of_result(result, columns):
    assert list(run(lambda rng: result)) == columns


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_failures_and_warnings_are_counted(n_jobs):
    def trial(rng):
        draw = rng.random()
        if draw < 0.3:
            raise ab.DataError("too low")
        if draw > 0.7:
            warnings.warn("too high", ab.ModelWarning, stacklevel=1)
        return draw

    draws = run(lambda rng: rng.random(), 40)["result"]
    with pytest.warns(ab.ModelWarning) as caught:
        study = run(trial, 40, n_jobs=n_jobs)
    failed, warned = (str(warning.message) for warning in caught)
    assert failed.startswith(f"{(draws < 0.3).sum()} of 40 replications failed")
    assert warned.startswith(f"{(draws > 0.7).sum()} of 40 replications warned")
    pd.testing.assert_series_equal(study["result"], draws.where(draws >= 0.3))
    assert list(study.attrs["failures"]) == draws.index[draws < 0.3].tolist()


def test_mistakes_are_raised():
    with pytest.raises(ZeroDivisionError):
        run(lambda rng: 1 / 0)
    with pytest.raises(TypeError, match="Return a number"):
        run(lambda rng: None)
    with pytest.raises(ab.DataError, match="empty"):
        run(lambda rng: ab.fit_first_price(pd.DataFrame()))


@pytest.mark.parametrize("progress", [True, False])
def test_progress_bar(progress, capsys):
    run(lambda rng: 0, progress=progress)
    assert ("/6" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("kind", "updates"),
    [
        ({}, range(5, 15)),
        ({"isatty": lambda self: True}, range(300, 400)),
        ({"__module__": "ipykernel.iostream"}, range(300, 400)),
    ],
    ids=["file", "terminal", "notebook"],
)
def test_a_bar_redraws_freely_on_a_screen_and_once_a_minute_in_a_file(kind, updates, monkeypatch):
    def a_second_long(rng):
        finished.append(rng)
        return 0

    stream, finished = type("Stream", (io.StringIO,), kind)(), []
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(tqdm.std, "time", lambda: len(finished))
    run(a_second_long, 300, progress=True)
    assert stream.getvalue().count("/300") in updates
