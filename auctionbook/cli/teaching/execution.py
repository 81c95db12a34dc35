"""Run one submission through nbgrader's executor, in its own kernel and scratch folder."""

import asyncio
import contextlib
import json
import logging
import math
import os
import re
import secrets
import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute

from auctionbook._errors import DataError
from auctionbook.cli.kernel import OwnKernelManager
from auctionbook.cli.teaching.course import Given
from auctionbook.cli.teaching.notebooks import is_test, new_cell

HIDDEN = re.compile(
    r"^( *)#+ *BEGIN HIDDEN TESTS.*?\n(.*?)^ *#+ *END HIDDEN TESTS.*?$", re.M | re.S
)
TIMED_OUT, CRASHED, NOT_RUN = "CellTimeoutError", "KernelDied", "NotRun"
_GRACE = 5  # seconds for a cell to obey an interrupt
_OUTPUT = 2_000_000  # characters kept of one cell's output
_LOG = logging.Logger("submission", logging.CRITICAL)  # a student's faults go in the gradebook


@dataclass(frozen=True)
class Limits:
    """Seconds for a submission and for one cell, and a switch that stops every run."""

    total: float
    cell: float
    stop: threading.Event = field(default_factory=threading.Event)


def execute(notebook: NotebookNode, given: Given, limits: Limits) -> None:
    """Fill in the outputs of a notebook's cells.

    A cell that kills its kernel, or ignores an interrupt, is left out of a fresh run, so that the
    other cells keep their marks.
    """
    waiting = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in waiting:
        cell.outputs = [_error(NOT_RUN)]
    seconds = limits.total
    while seconds > 0 and not limits.stop.is_set():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            run = _Run(notebook, given, Path(scratch), limits)
            culprit = asyncio.run(run.cells(waiting, seconds))
        if culprit is None:
            return
        waiting = [cell for cell in waiting if cell is not culprit]
        seconds = run.deadline - time.monotonic()


def _error(name: str) -> NotebookNode:
    return new_output("error", ename=name, evalue="", traceback=[name])


class _Executor(Execute):  # type: ignore[misc]
    room = _OUTPUT

    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *rest: Any) -> Any:
        size = len(str(msg["content"])) + 1000
        if size > self.room:
            return None  # an error that is dropped here comes back with the kernel's reply
        self.room -= size
        return super().output(outs, msg, *rest)


class _Run:
    """One kernel's life."""

    def __init__(self, notebook: NotebookNode, given: Given, scratch: Path, limits: Limits) -> None:
        self.given, self.scratch, self.limits = given, scratch, limits
        self.token = secrets.token_hex(16)
        self.hidden: list[str] = []
        self.deadline = self.kill_at = math.inf
        self.executor = _Executor(
            kernel_manager_class=OwnKernelManager,
            kernel_name="python3",
            timeout=math.ceil(limits.cell),
            iopub_timeout=2 * _GRACE,
            startup_timeout=300,
            shutdown_kernel="immediate",
            record_timing=False,
            log=_LOG,
        )
        # nbclient stores each cell that it has run in a notebook, which need not be ours.
        self.executor.nb = NotebookNode(metadata=notebook.metadata, cells=[None])

    async def cells(self, cells: list[NotebookNode], seconds: float) -> NotebookNode | None:
        """Run the cells in order, and return the one that ended the kernel, if any."""
        sources = [self._instrumented(cell) if is_test(cell) else cell.source for cell in cells]
        async with self.executor.async_setup_kernel(**self._launch_options()):
            with self._watched(self.executor.km.provisioner.pid):
                await self._install_harness()
                self.deadline = time.monotonic() + seconds
                for cell, source in zip(cells, sources, strict=True):
                    start = time.monotonic()
                    self.kill_at = min(start + self.limits.cell + _GRACE, self.deadline)
                    try:
                        outputs = await self._outputs(source)
                    except (DeadKernelError, CellTimeoutError):
                        late = time.monotonic() >= min(start + self.limits.cell, self.deadline)
                        cell.outputs = [_error(TIMED_OUT if late else CRASHED)]
                        return cell
                    cell.outputs = self._verdict(outputs) if is_test(cell) else outputs
        return None

    def _launch_options(self) -> dict[str, Any]:
        work = self.scratch / "work"
        work.mkdir()
        for filename, text in self.given.files.items():
            (work / filename).write_bytes(text.encode())
        own = dict.fromkeys(["IPYTHONDIR", "TMPDIR"], str(self.scratch))
        threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
        plots = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        env = os.environ | own | threads | plots | {"NBGRADER_EXECUTION": "autograde"}
        return {"cwd": str(work), "env": env, "stdout": subprocess.DEVNULL}

    def _instrumented(self, cell: NotebookNode) -> str:
        def call(block: re.Match[str]) -> str:
            self.hidden.append(textwrap.dedent(block[2]))
            return f"{block[1]}get_ipython().harness.hidden({len(self.hidden) - 1})"

        return f"{HIDDEN.sub(call, cell.source)}\nget_ipython().harness.finished({self.token!r})"

    async def _install_harness(self) -> None:
        module = Path(__file__).with_name("harness.py").read_text(encoding="utf-8")
        truth = json.dumps(self.given.truth)
        code = f"{module}\nshell.harness = Harness(shell, {self.hidden!r}, {truth!r})"
        outputs = await self._outputs(f"exec({code!r}, {{'shell': get_ipython()}})")
        if errors := [output.ename for output in outputs if output.output_type == "error"]:
            raise DataError(f"Python would not start for grading ({errors[0]}). Try fewer --jobs.")

    async def _outputs(self, source: str) -> list[NotebookNode]:
        self.executor.room = _OUTPUT
        cell = new_cell("code", source)
        await self.executor.async_execute_cell(cell, 0, store_history=False)
        return cell.outputs

    def _verdict(self, outputs: list[NotebookNode]) -> list[NotebookNode]:
        # nbgrader passes a cell that never ran, and fails one that only printed a warning.
        # So it is shown the errors alone, and a cell that did not reach its end has one.
        errors = [output for output in outputs if output.output_type == "error"]
        finished = any(output.get("data") == {"text/plain": self.token} for output in outputs)
        return errors or ([] if finished else [_error("TestDidNotFinish")])

    @contextlib.contextmanager
    def _watched(self, pid: int) -> Any:
        # A thread, because a flood of messages can keep the event loop from its timers.
        done, kernel = threading.Event(), psutil.Process(pid)

        def watch() -> None:
            while not done.wait(0.1):
                if time.monotonic() > self.kill_at or self.limits.stop.is_set():
                    break
            _kill(kernel)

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
