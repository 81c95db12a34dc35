"""Give each student a blank notebook and data of their own."""

from pathlib import Path

import nbformat

from auctionbook._errors import DataError
from auctionbook.cli.teaching import catalogue, notebooks, storage
from auctionbook.cli.teaching.course import Course, Given
from auctionbook.cli.teaching.drawing import draw
from auctionbook.cli.teaching.names import with_folders


def assign(assignment: str, students: list[str], shared: Path, private: Path | None) -> str:
    """Write what is missing from the students' folders, and return a report."""
    course = Course(shared, private)
    is_new, before = not course.id, (course.id, course.folders)
    course.unlock()
    course.folders = with_folders(course.folders, students)
    kept = course.kept_copy(assignment)
    instructor = notebooks.read_copy(kept if kept.exists() else catalogue.locate(assignment))

    given = {student: course.given(assignment, student) for student in students}
    late = [student for student in students if given[student] is None]
    seeds = [course.seed(assignment, student) for student in late]
    drawn = dict(zip(late, draw(instructor, seeds), strict=True))
    for student in students:
        _check_folder(course.shared / course.folders[student], drawn.get(student))

    blank = nbformat.writes(notebooks.handout(instructor, assignment=assignment, course=course.id))
    written = 0
    with course.locked():
        latest = Course(shared, private)
        if (latest.id, latest.folders) != before:
            raise DataError("Another command has just changed this course. Run this one again.")
        # Our own records come first: no student may hold data that we could not grade.
        course.save()
        storage.write_new(kept, nbformat.writes(instructor))
        for student, data in drawn.items():
            course.keep(assignment, student, data)
        for student in students:
            folder = course.shared / course.folders[student]
            for filename, text in (given[student] or drawn[student]).files.items():
                storage.write_new(folder / filename, text)
            written += storage.write_new(folder / f"{assignment}.ipynb", blank)

    lines = [f"Assigned {assignment} to {written} of {len(students)} students in {course.shared}."]
    if written < len(students):
        lines.append("The others had it already, and their work is untouched.")
    lines += [
        f"{student!r} has the folder {course.folders[student]}."
        for student in late
        if course.folders[student] != student
    ]
    if is_new:
        lines.append(f"The secret and the answers are in {course.private}.")
        lines.append("Back that folder up, and never share it.")
    return "\n".join(lines)


def _check_folder(folder: Path, drawn: Given | None) -> None:
    if folder.is_symlink() or (folder.exists() and not folder.is_dir()):
        raise DataError(f"{folder} is a file or a link, where a student's folder belongs. Move it.")
    for filename, text in drawn.files.items() if drawn else ():
        path = folder / filename
        if path.exists() and path.read_bytes() != text.encode():
            raise DataError(
                f"{path} differs from the data just drawn for this student, and the private "
                "folder has no record of it. Restore that folder from your backup, name it with "
                "--private, or move the file away."
            )
