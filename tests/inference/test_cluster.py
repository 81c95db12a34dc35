"""Studies on a real Dask cluster of two processes, on loopback."""

import os
import threading
import time
import warnings
from unittest import mock

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from threadpoolctl import threadpool_info

import auctionbook as ab
from auctionbook.inference.replication import _attempt_on_worker

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

PATIENCE = 180  # seconds, for a worker to start on a busy machine
THREAD_LIMITS = ["OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"]
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    # Even with no dashboard, the scheduler serves its health over HTTP.
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
        "distributed.comm.timeouts.connect": PATIENCE,
        # This long after a death, the cluster closes a worker of that name if it is restarting.
        "distributed.deploy.lost-worker-timeout": "1 day",
        "distributed.scheduler.allowed-failures": 1,
        # As on a cluster that does not hold BLAS to one thread itself.
        "distributed.nanny.pre-spawn-environ": dict.fromkeys(THREAD_LIMITS, 2),
    }
    with (
        # Dask sets variables for its workers in this process, but keeps any that it finds.
        mock.patch.dict(os.environ, dict.fromkeys(THREAD_LIMITS, "2")),
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=2, threads_per_worker=2, **LOOPBACK) as cluster,
        distributed.Client(cluster, timeout=PATIENCE) as client,
    ):
        yield client


@pytest.fixture
def on_cluster(client):
    client.wait_for_workers(2, timeout=PATIENCE)

    def call(function, *args, **options):
        with joblib.parallel_config(backend="dask"):
            return function(*args, **options)

    return call


def run(trial, replications=12, progress=False):
    return ab.monte_carlo(trial, replications=replications, rng=0, progress=progress)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


# Workers cannot import this file, so whatever they run is defined inside a function.
def study():
    def trial(rng):
        bids = ab.simulate.first_price(stats.gamma(2), n_auctions=100, n_bidders=3, rng=rng)
        return ab.fit_first_price(bids).distribution.ppf(0.5)

    return trial


def dying_at(fatal, function, note):
    """Wrap a function so that the first worker to compute `fatal` notes its id and dies."""
    home = os.getpid()

    def wrapped(argument):
        result = function(argument)
        if result == fatal and os.getpid() != home and not note.exists():
            note.write_text(str(os.getpid()))
            os._exit(1)
        return result

    return wrapped


def assert_replaced(client, note, before):
    client.wait_for_workers(2, timeout=PATIENCE)
    assert set(before) - set(client.run(os.getpid).values()) == {int(note.read_text())}


def test_a_study_runs_on_the_workers_and_equals_the_serial_one(client, on_cluster, capsys):
    assert_same(on_cluster(run, study(), progress=True), run(study()))
    assert "/12" in capsys.readouterr().err
    where = on_cluster(run, lambda rng: os.getpid())["result"]
    assert set(where) <= set(client.run(os.getpid).values())


def test_a_bootstrap_equals_the_serial_one(on_cluster, bids):
    bootstrap, options = ab.fit_first_price(bids).bootstrap, {"rng": 0, "progress": False}
    found, serial = on_cluster(bootstrap, draws=12, **options), bootstrap(draws=12, **options)
    assert_same(found.draws, serial.draws)
    assert_same(found.band(), serial.band())


def test_a_bootstrap_inside_a_study_stays_on_its_worker(on_cluster, bids):
    def trial(rng):
        boot = ab.fit_first_price(bids).bootstrap(
            draws=3, rng=rng, n_jobs=1, statistic=lambda fit: os.getpid(), progress=False
        )
        moved = (boot.draws["statistic"] != os.getpid()).sum()
        return {"median": boot.draws["median_value"].mean(), "moved": moved}

    assert_same(on_cluster(run, trial, 6), run(trial, 6))


def test_failures_and_warnings_are_counted_on_threaded_workers(on_cluster):
    def trial(rng):
        draw = rng.random()
        time.sleep(0.02)  # lets the worker's other thread in
        if draw < 0.3:
            raise ab.DataError("too low")
        if draw > 0.6:
            warnings.warn("too high", ab.ModelWarning, stacklevel=1)
        return draw

    draws = run(lambda rng: rng.random(), 40)["result"]
    with pytest.warns(ab.ModelWarning) as caught:
        found = on_cluster(run, trial, 40)
    failed, warned = (str(w.message) for w in caught if w.category is ab.ModelWarning)
    assert failed.startswith(f"{(draws < 0.3).sum()} of 40 replications failed")
    assert warned.startswith(f"{(draws > 0.6).sum()} of 40 replications warned")
    pd.testing.assert_series_equal(found["result"], draws.where(draws >= 0.3))
    assert found.attrs["failures"] == dict.fromkeys(draws.index[draws < 0.3], "DataError: too low")


def test_mistakes_are_raised(on_cluster):
    with pytest.raises(ZeroDivisionError):
        on_cluster(run, lambda rng: 1 / 0)
    lock = threading.Lock()
    with pytest.raises(TypeError, match="pickle"):
        on_cluster(run, lambda rng: lock.locked())


@pytest.mark.skipif(joblib.cpu_count() < 2, reason="BLAS needs two cores for two threads")
def test_workers_run_blas_on_one_thread(client, on_cluster):
    def threads(rng=None):
        time.sleep(0.02)  # lets the worker's other thread in
        return max(pool["num_threads"] for pool in threadpool_info())

    assert set(client.run(threads).values()) == {2}
    assert set(on_cluster(run, threads)["result"]) == {1}


def test_a_task_that_runs_twice_draws_the_same_numbers(rng):
    first, second = (_attempt_on_worker(lambda s: s.random(), rng).result for _ in range(2))
    assert first == second


def test_large_data_leave_the_client_once(client, on_cluster):
    data = np.arange(1_500_000.0)
    with mock.patch.object(client, "submit", wraps=client.submit) as submit:
        found = on_cluster(run, lambda rng: rng.choice(data))
    sizes = [len(distributed.protocol.pickle.dumps(tuple(call))) for call in submit.call_args_list]
    assert data.nbytes < sum(sizes) < 1.1 * data.nbytes
    assert_same(found, run(lambda rng: rng.choice(data)))


def test_a_study_survives_the_death_of_a_worker(client, on_cluster, tmp_path):
    note, before, serial = tmp_path / "died", client.run(os.getpid).values(), run(study())
    assert_same(on_cluster(run, dying_at(serial["result"][6], study(), note)), serial)
    assert_replaced(client, note, before)


def test_a_large_bootstrap_survives_the_death_of_a_worker(client, on_cluster, tmp_path):
    def median(fit):
        return fit.distribution.ppf(0.5)

    note, before = tmp_path / "died", client.run(os.getpid).values()
    # Enough bids for the data to be sent once, and so to be lost with their worker.
    bids = ab.simulate.first_price(stats.beta(2, 3), n_auctions=15_000, n_bidders=3, rng=0)
    bootstrap = ab.fit_first_price(bids).bootstrap
    options = {"draws": 12, "rng": 0, "progress": False}
    serial = bootstrap(statistic=median, **options)
    fatal = dying_at(serial.draws["statistic"][6], median, note)
    found = on_cluster(bootstrap, statistic=fatal, **options)
    assert_same(found.draws, serial.draws)
    assert_same(found.band(), serial.band())
    assert_replaced(client, note, before)


def test_a_replication_that_kills_every_worker_is_an_error(on_cluster):
    home = os.getpid()
    with pytest.raises(distributed.KilledWorker):
        on_cluster(run, lambda rng: os.getpid() == home or os._exit(1), 1)
