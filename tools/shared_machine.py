"""A pytest plugin that lets kernels run beside other tests, however busy the machine is."""

import os
import random
import socket

import pytest
from jupyter_client.connect import LocalPortCache
from jupyter_core.utils import ensure_event_loop

PATIENCE = 600  # seconds, after which a kernel is taken to hang
# No system gives these out when a program asks for any free port.
_PORTS = range(10_000, 32_000)


def worker_ports() -> range:
    """Return the ports that no other worker of this run will choose."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return _PORTS[worker :: int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))]


def _find_port(cache: LocalPortCache, ip: str) -> int:
    free = set(worker_ports()) - cache.currently_used_ports
    # In a random order, since a second run may be under way.
    for port in random.SystemRandom().sample(sorted(free), 100):
        with socket.socket() as probe:
            try:
                probe.bind((ip, port))
            except OSError:
                continue
        cache.currently_used_ports.add(port)
        return port
    raise OSError(f"No port is free for a kernel between {_PORTS[0]} and {_PORTS[-1]}.")


def pytest_configure(config: pytest.Config) -> None:
    """Keep the workers out of each other's way."""
    patch = pytest.MonkeyPatch()
    # A port is chosen a second before its kernel binds it, and two workers could choose alike.
    patch.setattr(LocalPortCache, "find_available_port", _find_port)
    if getattr(config.option, "numprocesses", None):  # the workers already fill the cores
        for library in ("OMP", "OPENBLAS", "MKL"):
            patch.setenv(f"{library}_NUM_THREADS", "1")
    config.add_cleanup(patch.undo)
    config.option.nbval_kernel_startup_timeout = PATIENCE
    ensure_event_loop(prefer_selector_loop=True)  # as the commands do, for Windows


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Wait for a cell's output, on which nbval would give up after five seconds."""
    if hasattr(item, "output_timeout"):
        item.output_timeout = PATIENCE
