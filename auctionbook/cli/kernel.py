"""Run notebooks in this very Python, whatever kernels the user has or has not registered."""

import logging
import subprocess
import sys
from pathlib import Path
from typing import Any, TextIO

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

# Seconds. On a busy machine, papermill's own would take a slow kernel for a dead one.
PATIENT = {"start_timeout": 600, "iopub_timeout": 600}


class OwnKernelManager(AsyncKernelManager):
    """Start a kernel in the interpreter that is running, under any kernel name."""

    @property
    def kernel_spec(self) -> KernelSpec:
        """Return the command; -P keeps files in the working folder from shadowing modules."""
        argv = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python", display_name="Python 3")

    async def _async_start_kernel(self, **options: Any) -> None:
        # A cell's output reaches the notebook. This is only the kernel's own chatter.
        await super()._async_start_kernel(**{**options, "stderr": subprocess.DEVNULL})

    start_kernel = _async_start_kernel


def run_notebook(
    notebook: nbformat.NotebookNode,
    parameters: dict[str, Any],
    *,
    cwd: Path,
    progress: bool | dict[str, Any] = False,
    stderr: TextIO | None = None,
) -> nbformat.NotebookNode:
    """Run a notebook through papermill, and return it without writing anything.

    A dict for `progress` holds options for tqdm, and `stderr` receives what cells print there.
    A cell that fails raises ``papermill.PapermillExecutionError``.
    """
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # papermill takes this loop. The default one on Windows cannot watch a kernel's sockets.
    ensure_event_loop(prefer_selector_loop=True)
    return papermill.execute_notebook(
        notebook,
        None,
        parameters,
        kernel_name="python3",
        language="python",
        cwd=str(cwd),
        progress_bar=progress,
        stderr_file=stderr,
        kernel_manager_class=OwnKernelManager,
        **PATIENT,
    )
