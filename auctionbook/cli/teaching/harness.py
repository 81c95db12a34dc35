"""What runs inside a submission's kernel, before the student's code. It is sent there as text."""

import builtins
import contextlib
import json
import linecache
import os
import sys
from pathlib import Path
from typing import Any

_PRINTED = 20_000  # characters for each cell and stream
_BYTES = 4 * 2**30


class HiddenTestFailed(Exception):
    """Any error in a hidden test, under a name that tells the feedback page to hold it back."""


def _ration(stream: Any) -> None:
    write, room = getattr(stream.write, "unrationed", stream.write), _PRINTED

    def rationed(text: str) -> int:
        nonlocal room
        if room > 0:
            write(text[:room])
        room -= len(text)
        return len(text)

    vars(rationed)["unrationed"] = write
    stream.write = rationed


class Harness:
    """Run hidden tests apart from the student's names, and bound what a runaway cell can use."""

    def __init__(self, shell: Any, hidden: list[str], truth: str) -> None:
        self._shell, self._hidden, self._truth = shell, hidden, truth
        self._folder = Path.cwd()
        self._files = {path: path.read_bytes() for path in self._folder.iterdir()}
        self._names: dict[str, Any] = {}
        shell.ask_exit = lambda: None  # exit() would end the kernel during the next, blameless cell
        shell.InteractiveTB.set_mode("Plain")  # the default can take seconds to format
        # IPython replaces a stream's write method around each cell, so ration each cell anew.
        for stream in (sys.stdout, sys.stderr):
            shell.events.register("pre_run_cell", lambda _, stream=stream: _ration(stream))
        if sys.platform == "linux":
            import resource

            for limit in (resource.RLIMIT_DATA, resource.RLIMIT_FSIZE):
                with contextlib.suppress(ValueError):  # a lower limit is already in force
                    resource.setrlimit(limit, (_BYTES, _BYTES))

    def hidden(self, number: int) -> None:
        """Run a hidden block on the original data. Nothing that it defines reaches the student."""
        os.chdir(self._folder)
        for path, content in self._files.items():
            path.unlink(missing_ok=True)
            path.write_bytes(content)
        # A student's variable called max or sum must not break a test that they cannot see.
        theirs = {k: v for k, v in self._shell.user_ns.items() if k not in vars(builtins)}
        self._names.update(theirs, TRUTH=json.loads(self._truth))
        source, label = self._hidden[number], f"hidden tests {number + 1}"
        linecache.cache[label] = (0, None, source.splitlines(True), label)  # for the traceback
        try:
            exec(compile(source, label, "exec"), self._names)
        except (Exception, SystemExit) as error:
            raise HiddenTestFailed(f"{type(error).__name__}: {error}") from error

    def finished(self, token: str) -> None:
        """Report that a test cell has reached its last line."""
        self._shell.display_pub.publish({"text/plain": token})
