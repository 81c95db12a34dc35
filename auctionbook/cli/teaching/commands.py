"""The arguments of `auctionbook assign` and `auctionbook grade`."""

import argparse
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from auctionbook._errors import DataError
from auctionbook.cli.flags import READING, flag, reading_options, with_flags
from auctionbook.cli.teaching import catalogue
from auctionbook.cli.teaching.course import Course
from auctionbook.cli.teaching.names import checked_names
from auctionbook.files import read

_PRIVATE = "the folder with the course secret, the answers and the grades (default: DIR-private)"
_READING = ("sheet", "encoding", "delimiter", "header_row", "skip_rows")


def register(subparsers: Any) -> None:
    """Add both commands."""
    names = f"one of {', '.join(catalogue.available())}"
    about = "give each student a notebook and data of their own"
    parser = subparsers.add_parser("assign", help=about, description=f"{about.capitalize()}.")
    add = parser.add_argument
    add("assignment", help=names)
    add(
        "--roster", type=Path, required=True, metavar="FILE", help="a table with a `student` column"
    )
    add("--out", type=Path, required=True, metavar="DIR", help="where the students' folders go")
    add("--private", type=Path, metavar="FOLDER", help=_PRIVATE)
    add = parser.add_argument_group("reading the roster, if a message asks for it").add_argument
    add("--student", metavar="COLUMN", help="the column of names")
    for name in _READING:
        add(flag(name), **READING[name])
    parser.set_defaults(run=_assign)

    about = "run the submissions, and write a gradebook and feedback"
    warning = "This runs students' code with your rights: isolate it."
    parser = subparsers.add_parser(
        "grade", help=about, description=f"{about.capitalize()}. {warning}"
    )
    add = parser.add_argument
    add("assignment", help=names)
    add("folder", type=Path, metavar="DIR", help="the students' folders, with their work")
    add("--private", type=Path, metavar="FOLDER", help=_PRIVATE)
    seconds = {"type": _positive, "metavar": "SECONDS"}
    add("--time-limit", **seconds, default=300, help="for a submission (default: 300)")
    add("--cell-limit", **seconds, help="for one cell (default: a fifth of the time limit)")
    add("--jobs", type=_positive, default=1, metavar="N", help="submissions at once (default: 1)")
    add("--rerun", action="store_true", help="run unchanged submissions again too")
    add("--show-hidden", action="store_true", help="put hidden tests and the truth in the feedback")
    parser.set_defaults(run=_grade)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _check_ready(assignment: str) -> None:
    if find_spec("nbgrader") is None:
        raise DataError(
            "Assignments need nbgrader, which comes with the extra `teach`. Run "
            "`pip install '.[teach]'` in a clone, or `pip install 'nbgrader>=0.9.5,<0.10'`."
        )
    # A course may keep an assignment that this release no longer has, but never a path.
    if not re.fullmatch(r"[a-z0-9_]+", assignment):
        catalogue.locate(assignment)


def _students(arguments: argparse.Namespace) -> list[str]:
    columns = {arguments.student: "student"} if arguments.student else None
    try:
        roster = read(arguments.roster, "roster", columns=columns, **reading_options(arguments))
    except DataError as error:
        message = with_flags(str(error), _READING).replace("columns=", "--student")
        raise DataError(message) from error
    for note in roster.notes:
        if not note.startswith(("The file is", "The delimiter is", "The encoding is UTF")):
            print(f"Roster: {note}")
    return checked_names(roster.table["student"], roster.file_rows)


def _assign(arguments: argparse.Namespace) -> None:
    _check_ready(arguments.assignment)
    students = _students(arguments)
    from auctionbook.cli.teaching.assigning import assign

    print(assign(arguments.assignment, students, arguments.out, arguments.private))


def _grade(arguments: argparse.Namespace) -> None:
    _check_ready(arguments.assignment)
    from auctionbook.cli.teaching.execution import Limits
    from auctionbook.cli.teaching.grading import grade

    report = grade(
        arguments.assignment,
        Course(arguments.folder, arguments.private),
        Limits(arguments.time_limit, arguments.cell_limit or arguments.time_limit / 5),
        jobs=arguments.jobs,
        rerun=arguments.rerun,
        show_hidden=arguments.show_hidden,
    )
    print(report)
