"""Close the gaps in joblib's Dask backend. Imported only when that backend is in use."""

import pickle
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import joblib
from joblib._dask import DaskDistributedBackend

_SENT_ONCE_ABOVE = 1_000_000  # bytes


class Backend(DaskDistributedBackend):  # type: ignore[misc]
    """The user's Dask backend, which never runs a task here and never waits for a lost one."""

    def __init__(self, chosen: DaskDistributedBackend) -> None:
        super().__init__(
            client=chosen.client,
            wait_for_workers_timeout=chosen.wait_for_workers_timeout,
            **chosen.submit_kwargs,
        )

    def effective_n_jobs(self, n_jobs: int) -> int:
        """Count at least two threads, because joblib takes one to mean "in this process"."""
        return max(super().effective_n_jobs(n_jobs), 2)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> "Future[Any]":
        """Also report a task that Dask gave up on, for which joblib would wait for ever."""

        def report(done: "Future[Any]") -> None:
            if error := done.exception():
                callback(error)

        future = super().submit(func, callback)
        future.add_done_callback(report)
        return future

    def call(self, task: Callable[..., Any], trial: Callable[..., Any]) -> Callable[[Any], Any]:
        """Return a maker of joblib's tasks ``task(trial, stream)``, which share the trial."""
        # Pickle now, where an error reaches the user. In joblib's event loop it would not.
        packed = cloudpickle.dumps(trial)
        if len(packed) > _SENT_ONCE_ABOVE:
            import dask

            # Unlike scattered data, a task's result is rebuilt if its worker dies.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
                packed = self.client.submit(bytes, packed, pure=False)
        return lambda stream: joblib.delayed(_unpack)(task, packed, stream)


def _unpack(task: Callable[..., Any], packed: bytes, stream: Any) -> Any:
    return task(pickle.loads(packed), stream)
