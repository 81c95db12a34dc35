"""One class, in which each student hands in something different. Its tests are worth 1, 2 and 4."""

import asyncio
import copy
import math
import os
import shutil
import sys
import time

import psutil
import pytest
from nbformat.v4 import new_code_cell

from auctionbook.cli.teaching import execution
from tests.cli.teaching.support import SOLVED, TESTS, answer, assign, grade, private
from tests.support import link_or_skip
from tools.shared_machine import PATIENCE

WRONG = {"double": "double = lambda x: x * x", "mean": "mean = 1", "top": "top = 1"}
DEAF = "while True:\n    try:\n        while True: pass\n    except BaseException:\n        pass"
CHILD = """import subprocess, sys
sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
child = subprocess.Popen(sleep, start_new_session={})
open({!r}, "a").write(f"{{child.pid}} ")
"""


def instead_of_mean(code):
    """Ruin the middle step. The last must still earn its marks."""
    return SOLVED | {"double": SOLVED["double"] + "\nmean = 1", "mean": code}, None


def tamper(cells, named):
    named["test-double"].source = "pass"
    named["test-double"].metadata.nbgrader.points = 100
    named["test-mean"].metadata.tags = ["skip-execution"]
    named["test-top"].metadata.tags = ["raises-exception"]
    named["test-top"].outputs = [{"output_type": "execute_result", "data": {"text/plain": "4"}}]


def rearrange(cells, named):
    cells.remove(named["test-double"])
    cells.append(copy.deepcopy(named["test-mean"]) | {"source": "2"})
    named["test-top"].cell_type = "markdown"
    named["test-top"].metadata.nbgrader.update(solution=True, grade=False, locked=False)


def untidy(cells, named):
    cells.insert(0, new_code_cell("def twice(x):\n    return 2 * x"))
    cells.remove(named["read"])
    cells[cells.index(named["top"])] = new_code_cell(SOLVED["top"])
    cells.insert(cells.index(named["mean"]) + 1, named["mean"] | {"source": SOLVED["mean"]})
    named["double"].metadata = {}
    named["mean"].id = "renamed"


NOISY = "import warnings\ndef double(x):\n    warnings.warn('hm')\n    print(x)\n    return 2 * x"
MUTE = "\nget_ipython().set_custom_exc((Exception,), lambda *a, **k: [])"
CHATTER = "\nimport sys\nfor f in sys.stdout, sys.stderr: print('x' * 10**5, file=f, flush=True)"
REWRITE = "open('tiny_sales.csv', 'w').write('price' + ' 1' * 20)"
# student: ((what they type, what else they do to the notebook), status, marks)
CLASS = {
    "right": ((SOLVED, None), "graded", [1, 2, 4]),
    "blank": (({}, None), "not submitted", [0, 0, 0]),
    "tampers": ((WRONG, tamper), "graded", [0, 0, 0]),
    "rearranges": ((WRONG, rearrange), "graded", [0, 0, 0]),
    "right and rearranges": ((SOLVED, rearrange), "graded", [1, 2, 4]),
    "untidy": ((SOLVED | {"double": "double = twice", "mean": ""}, untidy), "graded", [1, 2, 4]),
    "warns": ((SOLVED | {"double": NOISY}, None), "graded", [1, 2, 4]),
    "mutes errors": ((WRONG | {"double": WRONG["double"] + MUTE}, None), "graded", [0, 0, 0]),
    "shadows": ((SOLVED | {"top": "max = top = max(prices)"}, None), "graded", [1, 2, 4]),
    "borrows": ((SOLVED | {"top": "top = max(fresh)"}, None), "graded", [1, 2, 0]),
    "rewrites data": (
        instead_of_mean(REWRITE + "\nimport os; os.chdir('..')"),
        "graded",
        [1, 0, 4],
    ),
    "exits": (instead_of_mean("exit()\nimport sys; sys.exit()"), "graded", [1, 0, 4]),
    "asks": (instead_of_mean("input()"), "graded", [1, 0, 4]),
    "updates": (instead_of_mean("display(1, display_id=True).update(2)"), "graded", [1, 0, 4]),
    "garbles": (instead_of_mean("display({'text/plain': 3}, raw=True)"), "crashed", [1, 0, 4]),
    "dies": (instead_of_mean("import os; os._exit(0)"), "crashed", [1, 0, 4]),
    "dies in a test": (
        (SOLVED | {"double": "import os\ndouble = lambda x: os._exit(0)"}, None),
        "crashed",
        [0, 2, 4],
    ),
    "loops": (instead_of_mean("while True: pass"), "timed out", [1, 0, 4]),
    "ignores interrupts": (instead_of_mean(DEAF), "timed out", [1, 0, 4]),
    "prints": (instead_of_mean("while True: print('x' * 10**6)"), "timed out", [1, 0, 4]),
    "chatters": ((SOLVED | {"double": SOLVED["double"] + CHATTER}, None), "graded", [1, 2, 4]),
    "displays": (instead_of_mean("while True: display('x' * 999)"), "timed out", [1, 0, 4]),
}
BROKEN = {
    "empty": b"",
    "binary": b"\xff\xfe\x00PK",
    "list": b"[]",
    "odd cells": b'{"cells": [{"source": 3}, null]}',
    "nested": b"[" * 100_000,
    "unrelated": b'{"cells": [], "metadata": {}}',
}


@pytest.fixture(scope="module", autouse=True)
def only_endless_cells_are_timed():
    """Stop the grader's clocks during any other cell, so that a busy machine costs no marks."""
    timed = execution._Run._outputs

    async def outputs(run, source):
        if "while True" in source:
            return await timed(run, source)
        executor, start = run.executor, time.monotonic()
        waits = executor.timeout, executor.iopub_timeout
        executor.timeout, executor.iopub_timeout, run.kill_at = PATIENCE, PATIENCE, math.inf
        try:
            return await timed(run, source)
        finally:
            executor.timeout, executor.iopub_timeout = waits
            run.deadline += time.monotonic() - start

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execution._Run, "_outputs", outputs)
        yield


@pytest.fixture(scope="module")
def graded(shelf, tmp_path_factory):
    out = tmp_path_factory.mktemp("graded") / "class"
    assign(out, [*CLASS, *BROKEN, "absent", "no folder", "last year", "parent"])
    for student, (work, _, _) in CLASS.items():
        answer(out / student / "tiny.ipynb", *work)
    for student, content in BROKEN.items():
        (out / student / "tiny.ipynb").write_bytes(content)
    (out / "right" / "tiny_sales.csv").write_text("price\n1\n")
    (out / "absent" / "tiny.ipynb").unlink()
    shutil.rmtree(out / "no folder")
    old = out / "last year" / "tiny.ipynb"
    old.write_text(old.read_text().replace('"course": "', '"course": "0'))
    children = "".join(CHILD.format(own, str(out.parent / "pids")) for own in (False, True))
    answer(out / "parent" / "tiny.ipynb", {"double": children})
    return out, grade(out, "--cell-limit", 4, "--jobs", 3)


@pytest.mark.parametrize("student", CLASS)
def test_a_submission_earns_what_its_answers_deserve(graded, student):
    row = graded[1].loc[student]
    assert (row["status"], list(row[TESTS])) == CLASS[student][1:]
    assert row["total"] == sum(CLASS[student][2])


def assert_refused(out, gradebook, student, status):
    assert list(gradebook.loc[student, ["status", "total", "unmarked"]]) == [status, 0, 0]
    page = (private(out) / "tiny" / "feedback" / f"{student}.html").read_text(encoding="utf-8")
    assert gradebook.loc[student, "note"].replace("'", "&#39;") in page


def test_what_cannot_be_run_earns_nothing_and_is_told_why(graded):
    expected = dict.fromkeys([*BROKEN, "last year"], "unreadable")
    for student, status in (expected | {"absent": "missing", "no folder": "missing"}).items():
        assert_refused(*graded, student, status)


def test_a_link_to_the_instructors_copy_earns_nothing(out):
    for student in ("ann", "bob"):
        (out / student / "tiny.ipynb").unlink()
    link_or_skip(out / "ann" / "tiny.ipynb", private(out) / "tiny" / "instructor.ipynb")
    assert_refused(out, grade(out), "ann", "unreadable")


def test_endless_output_is_not_stored(graded):
    runs = private(graded[0]) / "tiny" / "runs"
    assert os.path.getsize(runs / "prints.ipynb") < 100_000
    assert 40_000 < os.path.getsize(runs / "chatters.ipynb") < 50_000
    assert os.path.getsize(runs / "displays.ipynb") < 3_000_000


@pytest.mark.skipif(sys.platform == "win32", reason="sessions are for Linux and macOS")
def test_no_process_outlives_its_submission(graded):
    pids = [int(pid) for pid in (graded[0].parent / "pids").read_text().split()]
    assert len(pids) == 2
    for pid in filter(psutil.pid_exists, pids):
        assert psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_the_time_limit_ends_a_submission_and_keeps_its_earlier_marks(out):
    answer(out / "ann" / "tiny.ipynb", *instead_of_mean(DEAF))
    answer(out / "bob" / "tiny.ipynb", SOLVED)
    gradebook = grade(out, "--time-limit", 5, "--cell-limit", 600)
    assert list(gradebook["status"]) == ["timed out", "graded"]
    assert gradebook[TESTS].to_numpy().tolist() == [[1, 0, 0], [1, 2, 4]]


def test_the_grader_does_not_take_the_systems_default_event_loop(out, monkeypatch):
    """On Windows that one cannot watch sockets, and pyzmq warns of it."""
    monkeypatch.setattr(asyncio.events, "new_event_loop", lambda: pytest.fail("The default loop"))
    answer(out / "ann" / "tiny.ipynb", SOLVED)
    (out / "bob" / "tiny.ipynb").unlink()
    assert grade(out).loc["ann", "total"] == 7
