"""Grade a class, and write the gradebook and the feedback."""

import unicodedata
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed

from nbformat import NotebookNode
from tqdm import tqdm

from auctionbook._errors import DataError
from auctionbook._progress import pace
from auctionbook.cli.teaching import feedback, gradebook, notebooks, storage
from auctionbook.cli.teaching.course import Course, Given
from auctionbook.cli.teaching.execution import Limits
from auctionbook.cli.teaching.marking import marking_notebook
from auctionbook.cli.teaching.results import Result, result_of
from auctionbook.cli.teaching.written import Sheet


def grade(
    assignment: str, course: Course, limits: Limits, *, jobs: int, rerun: bool, show_hidden: bool
) -> str:
    """Grade everyone who was given the assignment, and return a report."""
    given = _given(assignment, course)
    home = course.private / assignment
    instructor = notebooks.read_copy(course.kept_copy(assignment))
    blank = notebooks.without_solutions(instructor, assignment=assignment, course=course.id)
    points = {c.id: c.metadata.nbgrader.points for c in blank.cells if notebooks.is_written(c)}
    with course.locked():
        Sheet(home / "written.csv", list(given), points)  # a slip in it should not cost a long run
        results = _run_all(assignment, course, blank, given, limits, jobs, rerun)
        sheet = Sheet(home / "written.csv", list(given), points)  # it may have been saved meanwhile
        answers = [(s, q, text) for q in points for s in results if (text := results[s].answer(q))]
        files = {}
        for student, result in results.items():
            comments = _enter_marks(student, result, sheet, list(points))
            shown = given[student] if show_hidden else None
            page = feedback.page(student, result, blank, comments, shown)
            files[home / "feedback" / f"{course.folders[student]}.html"] = page
        files[home / "marking.ipynb"] = marking_notebook(instructor, results, given, course.folders)
        table = gradebook.tabulate(results, course.folders, set(points))
        with storage.uninterrupted():  # so that the last results stay whole, or the new ones are
            sheet.add(answers)
            for path, content in files.items():
                storage.write(path, content)
            moved = gradebook.write_gradebook(home / "gradebook.csv", table)

    counts = Counter(result.status for result in results.values())
    lines = [
        f"{assignment}: {', '.join(f'{n} {status}' for status, n in counts.most_common())}.",
        f"Gradebook: {home / 'gradebook.csv'}",
        f"Feedback:  {home / 'feedback'}",
    ]
    notes = [f"{student!r}: {note}" for student in results for note in results[student].notes]
    lines += notes[:10] + ([f"The gradebook has all {len(notes)} notes."] if notes[10:] else [])
    graded = {course.folders[student] for student in given}
    for path in sorted(course.shared.glob(f"*/{assignment}.ipynb")):
        if unicodedata.normalize("NFC", path.parent.name) not in graded:
            lines.append(f"Not graded: the folder {path.parent.name!r}, which is no student's.")
    if unmarked := table["unmarked"].sum():
        lines.append(
            f"Written answers still to mark: {unmarked}. Read them in marking.ipynb and enter "
            "marks in written.csv, both beside the gradebook. Then grade again."
        )
    if moved:
        lines.append(f"The last gradebook had been edited, and is kept as {moved.name}.")
    return "\n".join(lines)


def _given(assignment: str, course: Course) -> dict[str, Given]:
    if not course.shared.is_dir():
        raise DataError(f"There is no folder {course.shared}. Name the one with the submissions.")
    if not course.folders:
        raise DataError(
            f"{course.private} holds no record of what the students were given. Name the "
            "course's private folder with --private, or restore it from your backup."
        )
    if not course.kept_copy(assignment).exists():
        assigned = sorted(path.parent.name for path in course.private.glob("*/instructor.ipynb"))
        raise DataError(f"This course has not been assigned {assignment!r}. It has {assigned}.")
    given = {}
    for student in sorted(course.folders, key=lambda name: (name.casefold(), name)):
        if data := course.given(assignment, student):
            given[student] = data
        elif (course.shared / course.folders[student] / f"{assignment}.ipynb").exists():
            raise DataError(
                f"{student!r} has the notebook, but {course.private} has no record of their data. "
                "Restore it from your backup, or run `auctionbook assign` for this student."
            )
    if not given:
        raise DataError(f"No student has been given {assignment}. Run `auctionbook assign`.")
    return given


def _run_all(
    assignment: str,
    course: Course,
    blank: NotebookNode,
    given: dict[str, Given],
    limits: Limits,
    jobs: int,
    rerun: bool,
) -> dict[str, Result]:
    # A folder that has been through a Mac may come back with its accents encoded another way.
    found = {unicodedata.normalize("NFC", path.name): path for path in course.shared.iterdir()}

    def run(student: str) -> Result:
        name = course.folders[student]
        folder = found.get(name, course.shared / name)
        stored = course.private / assignment / "runs" / f"{name}.ipynb"
        return result_of(folder, blank, given[student], stored, limits, rerun)

    # Each thread only waits on a kernel, which is the submission's own process.
    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = {student: pool.submit(run, student) for student in given}
            done = as_completed(futures.values())
            for future in tqdm(done, desc="Grading", total=len(given), unit="student", **pace()):
                future.result()
        finally:
            limits.stop.set()
    return {student: future.result() for student, future in futures.items()}


def _enter_marks(
    student: str, result: Result, sheet: Sheet, questions: list[str]
) -> dict[str, str]:
    comments = {}
    for question in questions:
        entry = sheet.entry(student, question, result.answer(question))
        comments[question] = entry.comment
        if entry.mark is not None:
            result.marks[question] = entry.mark
        if entry.stale:
            result.notes.append(f"The answer to {question} has changed since it was marked.")
    return comments
