"""Cells that a spreadsheet failed to compute, merged or rounded, and labels that nearly agree."""

import unicodedata

import numpy as np
import pyarrow.compute as pc

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.files.grid import (
    CURRENCY,
    MERGED,
    ROUNDED,
    STORED,
    Column,
    Mask,
    Texts,
    among,
    filled,
    first,
    matches,
    respell,
)
from auctionbook.files.options import Options
from auctionbook.files.sheet import UNCALCULATED
from auctionbook.files.wording import listing, name_rows, quote, skip_option

ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
_DITTOS = ('"', "''", "“", "”", "„", "〃", '-"-', "ditto", "do.")


def refuse_damage(name: str, column: Column, rows: Integers, options: Options) -> None:
    """Refuse cells that do not hold what their author sees, or meant."""
    cells, text = column.cells, column.cells.text

    def refuse(bad: Mask, problem: str, remedy: str) -> None:
        if bad.any():
            raise DataError(
                f"Column {quote(column.header)} has {problem} in {name_rows(rows[bad])}. {remedy}, "
                f"or pass {skip_option(rows[bad])}."
            )

    refuse(
        among(text, [UNCALCULATED]),
        "a formula without a stored result",
        "Open the workbook in a spreadsheet program and save it",
    )
    if column.role == "text":
        return
    if (errors := among(text, set(ERRORS) - set(options.missing))).any():
        error = quote(first(text, errors))
        refuse(errors, f"the error {error}", f"Correct it, read it as empty with missing=[{error}]")
    if name in ("bid", "price"):
        refuse(cells.flagged(MERGED) & filled(text), "a merged cell", "Give each row its own")
    if column.role == "id":
        refuse(among(text, _DITTOS), "a ditto mark", "Write out what it stands for")
        exponent = ~cells.flagged(STORED) & matches(text, r"\d(?:[.,]\d+)?E\+\d\d")
        rounded = cells.flagged(ROUNDED) | exponent
        refuse(
            rounded,
            f"a long id that was rounded as a number, such as {quote(first(text, rounded))},",
            "Different ids may now look alike. Copy them again from their source, as text",
        )
    elif (currency := cells.flags // CURRENCY).any():
        usual = np.bincount(currency[currency > 0]).argmax()
        refuse(
            (currency > 0) & (currency != usual),
            "mixed currencies: the format shows another than the usual one",
            "Convert them to one",
        )


def note_lookalikes(header: str, text: Texts, notes: list[str]) -> None:
    """Point out labels such as "Acme" and "ACME.", or 007 and 7, which count as two."""
    distinct = pc.unique(text)
    bare = respell(distinct, lambda label: unicodedata.normalize("NFKC", label).replace("’", "'"))
    bare = pc.utf8_rtrim(pc.utf8_ltrim(pc.utf8_lower(bare), "0"), ".")
    tally = pc.value_counts(bare.filter(filled(bare)))
    twins = tally.field("values").filter(pc.greater(tally.field("counts"), 1))
    if len(twins):
        example = distinct.filter(pc.equal(bare, twins[0]))
        notes.append(
            f"Column {quote(header)} has labels that nearly agree, such as "
            f"{listing(example.to_pylist(), 3)}. They count as different."
        )
