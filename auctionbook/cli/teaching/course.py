"""The instructor's private folder: the secret, the class, and what each student was given."""

import hmac
import json
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from auctionbook._errors import DataError
from auctionbook.cli.teaching import storage

MARKER = ".auctionbook.json"


@dataclass(frozen=True)
class Given:
    """One student's data, as the text of each file, and the truth behind them."""

    files: dict[str, str]
    truth: dict[str, Any]


class Course:
    """A folder of students' folders, and the private folder that goes with it."""

    def __init__(self, shared: Path, private: Path | None) -> None:
        self.shared = shared = shared.resolve()
        beside = shared.parent / f"{shared.name}-private"
        self.private = private = (private or beside).resolve()
        if private.is_relative_to(shared) or shared.is_relative_to(private):
            raise DataError(
                f"The private folder {private} and the students' folder {shared} must not lie "
                "one inside the other. Choose another with --private."
            )
        for folder in (shared, private):
            if folder.exists() and not folder.is_dir():
                raise DataError(f"{folder} is a file. Name a folder.")
        self._secret_file, self._class_file = private / "secret.json", private / "course.json"
        self._secret = b""
        self.id = ""
        self.folders: dict[str, str] = {}
        if self._class_file.exists():
            record = storage.read_record(self._class_file, course=str, folders=dict)
            self.id, self.folders = record["course"], record["folders"]
        if (shared / MARKER).exists():
            marked = storage.read_record(shared / MARKER, course=str)["course"]
            if self.id not in ("", marked):
                raise DataError(
                    f"{private} belongs to another course than {shared}. Name the right private "
                    "folder with --private."
                )
            self.id = marked

    def unlock(self) -> None:
        """Read the secret, or draw one for a new course. Nothing is written until `save`."""
        if self._secret_file.exists():
            try:
                stored = storage.read_record(self._secret_file, secret=str)["secret"]
                self._secret = bytes.fromhex(stored)
            except DataError:
                raise
            except ValueError:
                raise storage.damaged(self._secret_file) from None
            if len(self._secret) != 32:
                raise storage.damaged(self._secret_file)
        elif self.id:
            raise DataError(
                f"This course's secret, {self._secret_file}, is missing, and a new one would give "
                "other data. Restore it from your backup, or name its folder with --private."
            )
        else:
            self._secret = secrets.token_bytes(32)
        fingerprint = self._derive("course").hex()[:16]
        if self.id not in ("", fingerprint):
            raise DataError(
                f"{self._secret_file} is the secret of another course. Restore this course's "
                "from your backup."
            )
        self.id = fingerprint

    def seed(self, assignment: str, student: str) -> int:
        """Return a seed that tells nothing of the secret, or of any other seed."""
        return int.from_bytes(self._derive("seed", assignment, student))

    def _derive(self, *words: str) -> bytes:
        return hmac.digest(self._secret, json.dumps(words).encode(), "sha256")

    def save(self) -> None:
        """Store the secret and the class, and mark the students' folder as this course's."""
        if not self._secret_file.exists():
            storage.write_record(self._secret_file, {"secret": self._secret.hex()})
        storage.write_record(self._class_file, {"course": self.id, "folders": self.folders})
        marker = {"format": storage.FORMAT, "course": self.id}
        storage.write_new(self.shared / MARKER, json.dumps(marker) + "\n")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep a second command from writing to the course at the same time."""
        self.private.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(self.private / ".lock", "w") as lock:
            if sys.platform != "win32":
                import fcntl

                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise DataError(
                        f"Another command is using {self.private}. Wait for it to finish."
                    ) from None
            yield

    def kept_copy(self, assignment: str) -> Path:
        """Return where the instructor's notebook is kept as it was when first assigned."""
        return self.private / assignment / "instructor.ipynb"

    def given(self, assignment: str, student: str) -> Given | None:
        """Return what a student was given, if anything."""
        path = self._given_file(assignment, student)
        if not path.exists():
            return None
        record = storage.read_record(path, course=str, student=str, files=dict, truth=dict)
        if (record["course"], record["student"]) != (self.id, student):
            raise DataError(f"{path} belongs to another course or student. Restore your backup.")
        return Given(record["files"], record["truth"])

    def keep(self, assignment: str, student: str, given: Given) -> None:
        """Store a student's data, so that grading never depends on drawing them again."""
        record = {"course": self.id, "student": student, "truth": given.truth, "files": given.files}
        storage.write_record(self._given_file(assignment, student), record)

    def _given_file(self, assignment: str, student: str) -> Path:
        return self.private / assignment / "given" / f"{self.folders[student]}.json"
