"""The sheet on which the instructor marks written answers. Grading only ever adds rows to it."""

import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from auctionbook._errors import DataError
from auctionbook.cli.teaching import storage
from auctionbook.cli.text import spreadsheet_safe

_COLUMNS = ["student", "question", "out_of", "mark", "comment", "key", "format"]


@dataclass(frozen=True)
class Entry:
    """A mark, a comment, and whether the answer has changed since they were given."""

    mark: float | None = None
    comment: str = ""
    stale: bool = False


def _key(student: str, question: str, answer: str) -> str:
    # Rows are matched by key, because a spreadsheet turns the name 007 into 7.
    return f"k{storage.digest(student, question)[:12]}-{storage.digest(answer)[:8]}"


class Sheet:
    """The file written.csv, however a spreadsheet has sorted or saved it."""

    def __init__(self, path: Path, students: list[str], points: dict[str, float]) -> None:
        self.path, self._points = path, points
        self._content = path.read_bytes() if path.exists() else b""
        try:
            self._encoding, text = "utf-8", self._content.decode("utf-8-sig")
        except UnicodeDecodeError:
            self._encoding, text = "cp1252", self._content.decode("cp1252", errors="replace")
        self._separator = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.DictReader(
            io.StringIO(text, newline=""), delimiter=self._separator, restval=""
        )
        self._columns = list(reader.fieldnames or _COLUMNS)
        if absent := [column for column in _COLUMNS if column not in self._columns]:
            raise DataError(f"{path} has lost its column {absent[0]!r}. Put it back.")
        most = {_key(s, q, "")[:13]: points[q] for s in students for q in points}
        self._rows: dict[str, Entry] = {}
        for number, row in enumerate(reader, start=2):
            if not any(row.values()):
                continue
            where, key = f"Row {number} of {path}", row["key"]
            if row["format"].isdecimal():
                storage.check_format(int(row["format"]), path)
            if None in row:
                raise DataError(f"{where} has too many cells. Put its comment in double quotes.")
            if key[:13] not in most or key in self._rows:
                raise DataError(f"{where} has an unknown or repeated key. Restore it or delete it.")
            comment = re.sub(r"^'(?=[-=+@])", "", row["comment"].strip())
            self._rows[key] = Entry(_mark(row["mark"], most[key[:13]], where), comment)

    def entry(self, student: str, question: str, answer: str) -> Entry:
        """Return the entry for this answer, or else the last mark for an earlier version of it."""
        key = _key(student, question, answer)
        current = self._rows.get(key, Entry())
        if current.mark is None:
            for other, earlier in reversed(self._rows.items()):
                if other[:13] == key[:13] and earlier.mark is not None:
                    return Entry(earlier.mark, earlier.comment, stale=True)
        return current

    def add(self, answers: list[tuple[str, str, str]]) -> None:
        """Append a row for each (student, question, answer) that has none."""
        rows = [
            [student, question, f"{self._points[question]:g}", "", "", key, storage.FORMAT]
            for student, question, answer in answers
            if (key := _key(student, question, answer)) not in self._rows
        ]
        if self._content and not rows:
            return
        table = spreadsheet_safe(pd.DataFrame(rows, columns=_COLUMNS))
        text = table.reindex(columns=self._columns).to_csv(
            sep=self._separator, index=False, header=not self._content, lineterminator="\r\n"
        )
        if not self._content:
            text = "\ufeff" + text  # tells Excel the encoding
        elif not self._content.endswith((b"\n", b"\r")):
            text = "\r\n" + text
        storage.write(self.path, self._content + text.encode(self._encoding, errors="replace"))


def _mark(text: str, most: float, where: str) -> float | None:
    if not text.strip():
        return None
    try:
        mark = float(text.replace(",", "."))
    except ValueError:
        mark = math.nan
    if not 0 <= mark <= most:
        raise DataError(f"{where} has the mark {text!r}. Give a number from 0 to {most:g}.")
    return mark
