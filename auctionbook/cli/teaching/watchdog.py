"""End a kernel, and every process that it started, when its time is up."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator

import psutil


@contextlib.contextmanager
def watched(pid: int, is_overdue: Callable[[], bool]) -> Iterator[None]:
    """Kill a process and its descendants once it is overdue, or else on leaving the block."""
    done, kernel = threading.Event(), psutil.Process(pid)

    def watch() -> None:
        while not (done.wait(0.1) or is_overdue()):
            pass
        _kill(kernel)

    # A thread, because a flood of messages can keep the event loop from its timers.
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def _kill(kernel: psutil.Process) -> None:
    family = [kernel]
    with contextlib.suppress(psutil.Error):
        family += kernel.children(recursive=True)  # a shell escape leaves the process group
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(kernel.pid, signal.SIGKILL)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
