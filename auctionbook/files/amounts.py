"""Columns of numbers: their decimal mark, their unit, and the cells that cannot be read."""

from dataclasses import dataclass

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.files.evidence import CONTRARY_DELIMITER, may_be_labels
from auctionbook.files.grid import Mask, Texts, among, first, matches
from auctionbook.files.numerals import Numerals
from auctionbook.files.options import DELIMITERS
from auctionbook.files.wording import listing, name_rows, quote, skip_option

_MARKS = {".": "point", ",": "comma"}
_OUTVOTED = 50  # of numbers with three real decimals, one in ten is written with fewer


@dataclass(frozen=True)
class Amounts:
    """A column that is to become numbers."""

    header: str
    text: Texts
    present: Mask
    numerals: Numerals
    rows: Integers
    required: bool  # else it may be kept as text
    money: bool

    @property
    def weak(self) -> bool:
        """Tell whether the column's points say little of the file's decimal mark."""
        return not self.money and may_be_labels(self.header, self.numerals)

    def cite(self, where: Mask) -> str:
        """Return the first of the marked cells, with its row."""
        return f"{quote(first(self.text, where))} in row {self.rows[where.argmax()]}"

    def holds(self, where: Mask) -> str:
        """Return the marked rows, and what the first of them holds."""
        which = "which holds" if where.sum() == 1 else "of which the first holds"
        return f"{name_rows(self.rows[where])}, {which} {quote(first(self.text, where))}"

    @property
    def keep_as_text(self) -> str:
        """Return the remedy that is open to a column that is not required."""
        return (
            ""
            if self.required
            else f" To keep the column as text, pass text=[{quote(self.header)}]."
        )


def to_numbers(
    columns: dict[str, Amounts], decimal: str | None, delimiter: str | None, notes: list[str]
) -> dict[str, Floats]:
    """Read each column by its own decimal mark or, if it shows none, by the file's."""
    for column in columns.values():
        _refuse_unreadable(column, column.present & ~column.numerals.readable, "a number")
        _check_units(column, notes)
    own = {name: decimal or _own_mark(column) for name, column in columns.items()}
    shown = {mark: columns[name] for name, mark in reversed(own.items()) if mark}
    if not decimal:
        _refuse_doubtful(columns, own, shown)
        if len(shown) == 1:
            _refuse_hearsay(columns, own, next(iter(shown)), delimiter)
    for mark, column in shown.items():
        cause = "on request" if decimal else f"as in {column.cite(column.numerals.needs(mark))}"
        scope = f" in column {quote(column.header)}" if len(shown) > 1 else ""
        notes.append(f"The decimal mark{scope} is the {_MARKS[mark]}, {cause}.")
    numbers = {}
    for name, column in columns.items():
        mark = own[name] or (next(iter(shown)) if len(shown) == 1 else _either_mark(column))
        wrong = column.present & ~column.numerals.valid[mark]
        _refuse_unreadable(column, wrong, f"a number with a decimal {_MARKS[mark]}")
        numbers[name] = column.numerals.values(mark)
        _refuse_unreadable(column, np.isinf(numbers[name]), "a finite number")
    return numbers


def _refuse_unreadable(column: Amounts, wrong: Mask, what: str) -> None:
    if wrong.any():
        cell, rows = first(column.text, wrong), column.rows[wrong]
        raise DataError(
            f"Column {quote(column.header)} is not {what} in {column.holds(wrong)}. "
            f"Correct it, or pass missing=[{quote(cell)}] if it means "
            f"that there is none, or leave it out with {skip_option(rows)}.{column.keep_as_text}"
        )


def _check_units(column: Amounts, notes: list[str]) -> None:
    units, header = column.numerals.distinct_units(), quote(column.header)
    if units == ["%"] and (column.present & among(column.numerals.units, [""])).any():
        units.append("")
    if len(units) > 1:
        examples = (column.present & among(column.numerals.units, [unit]) for unit in units[:2])
        raise DataError(
            f"Column {header} mixes currencies or units: it holds "
            f"{' and '.join(map(column.cite, examples))}. Convert them to one."
            + column.keep_as_text
        )
    if units == ["%"]:
        notes.append(f"Column {header} holds percentages, read as fractions: 5% is 0.05.")
    elif units:
        notes.append(f"Column {header} is in {listing(units)}.")


def _own_mark(column: Amounts) -> str | None:
    point, comma = column.numerals.needs("."), column.numerals.needs(",")
    if point.any() and comma.any():
        fewer = min(point, comma, key=np.count_nonzero)
        raise DataError(
            f"Column {quote(column.header)} mixes decimal points, as in {column.cite(point)}, "
            f"and decimal commas, as in {column.cite(comma)}. Correct "
            f"{name_rows(column.rows[fewer])}.{column.keep_as_text}"
        )
    return "." if point.any() else "," if comma.any() else None


def _refuse_doubtful(
    columns: dict[str, Amounts], own: dict[str, str | None], shown: dict[str, Amounts]
) -> None:
    """Do not let one slip, 1,23 for 1,230, divide a whole column by a thousand."""
    for name, mark in own.items():
        column = columns[name]
        backers = (other for key, other in columns.items() if key != name and own[key] == mark)
        if mark is None or (len(shown) == 1 and not all(other.weak for other in backers)):
            continue
        ambiguous, telling = column.numerals.ambiguous(), column.numerals.needs(mark)
        if ambiguous.any() and len(shown) > 1:
            other = shown["," if mark == "." else "."]
            rival = other.numerals.needs("," if mark == "." else ".")
            raise DataError(
                f"Column {quote(column.header)} is ambiguous: {column.cite(ambiguous)} could have "
                f"the decimal mark of {column.cite(telling)}, or that of {other.cite(rival)} in "
                f"column {quote(other.header)}. Use one mark in both, or keep the column that is "
                "not amounts as text, with text=."
            )
        if ambiguous.sum() > _OUTVOTED * telling.sum():
            slips = matches(column.numerals.digits.filter(telling), r"-?[1-9]\d{0,2}[.,]\d+")
            if slips.all():
                raise DataError(
                    f"Column {quote(column.header)} is ambiguous: {column.cite(ambiguous)} and "
                    f"most others could have thousands, but not {column.cite(telling)}. Correct "
                    f'that cell, or pass decimal="{mark}" if the {_MARKS[mark]} marks decimals.'
                )


def _refuse_hearsay(
    columns: dict[str, Amounts], own: dict[str, str | None], mark: str, delimiter: str | None
) -> None:
    """Do not let a section 3.1 in another column turn a bid of 12.500 € into 12.5."""
    doubtful = [c for name, c in columns.items() if not own[name] and c.numerals.ambiguous().any()]
    if not doubtful:
        return
    witnesses = [column for name, column in columns.items() if own[name]]
    weak = all(witness.weak for witness in witnesses)
    contrary = delimiter == CONTRARY_DELIMITER[mark]
    for column in doubtful:
        pointed = matches(column.numerals.digits, r".*\..*") & column.numerals.ambiguous()
        backed = delimiter == "," and not pointed.any()  # "12,500", quoted between commas
        if (contrary or (weak and not backed)) if column.money else (contrary and weak):
            witness = witnesses[0]
            _either_mark(
                column,
                f"{witness.cite(witness.numerals.needs(mark))} of column {quote(witness.header)} "
                "is not enough to settle it"
                + (f" in a file of {DELIMITERS[CONTRARY_DELIMITER[mark]]}s" if contrary else ""),
            )


def _either_mark(column: Amounts, doubt: str = "nothing else in the file settles it") -> str:
    """Return a mark for a column in which it makes no difference, and refuse any other."""
    if (ambiguous := column.numerals.ambiguous()).any():
        digits = first(column.numerals.digits, ambiguous)
        seen, other = (".", ",") if "." in digits else (",", ".")
        raise DataError(
            f"Column {quote(column.header)} is ambiguous: the {_MARKS[seen]} of "
            f"{column.cite(ambiguous)} could mark decimals or thousands, and {doubt}. "
            f'Pass decimal="{seen}" if it marks decimals, or decimal="{other}" '
            f"if the number is {digits.replace(seen, '')}."
        )
    return "."
