"""Which format a file has, judged by its first bytes."""

import os
import re
from pathlib import Path
from typing import Any

from auctionbook._errors import DataError
from auctionbook.files import delimited, limits, typed, workbook
from auctionbook.files.grid import Grid
from auctionbook.files.options import Options
from auctionbook.files.wording import quote

_LOADERS = {
    "xlsx": workbook.load,
    "Parquet": typed.load_parquet,
    "Stata": typed.load_stata,
    "text": delimited.load,
}
_SIGNATURES = {
    "xlsx": rb"PK\x03\x04",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01",
}
_SUFFIXES = {
    ".xlsx": "xlsx",
    ".parquet": "Parquet",
    ".dta": "Stata",
    ".csv": "text",
    ".tsv": "text",
}
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (xls), or one with a password",
    rb"PK\x03\x04.{26}mimetype": "an OpenDocument file",
    rb"%PDF": "a PDF",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
    rb"\{\\rtf": "rich text",
    rb"\$FL[23]": "an SPSS file",
}


def load(path: Any, options: Options, notes: list[str]) -> Grid:
    """Return the cells of a file in any format that we read."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Expected the path of a file, not {type(path).__name__}.")
    file = Path(os.path.expanduser(os.fsdecode(path)))
    form = _format(file)
    for option, needs in (("sheet", "xlsx"), ("encoding", "text"), ("delimiter", "text")):
        if getattr(options, option) is not None and form != needs:
            raise DataError(f"{option}= is for {needs} files, and this one is {form}. Omit it.")
    try:
        return _LOADERS[form](file, options, notes)
    except DataError:
        raise
    except Exception as error:  # the parsers raise a dozen kinds of error on damaged files
        if form == "text" and not isinstance(error, OSError):
            raise
        raise DataError(
            f"{quote(file.name)} cannot be read as {form}, and may be damaged or cut short "
            f"({quote(str(error) or type(error).__name__)}). Save or download it again."
        ) from error


def _format(file: Path) -> str:
    head, name = _head(file), quote(file.name)
    for signature, what in _UNSUPPORTED.items():
        if re.match(b"(?s)" + signature, head):
            remedy = "Unpack it." if what == "compressed" else "Save the table as xlsx or CSV."
            raise DataError(f"{name} is {what}, which cannot be read. {remedy}")
    form = next((form for form, start in _SIGNATURES.items() if re.match(start, head)), "text")
    claimed = _SUFFIXES.get(file.suffix.lower(), form)
    if claimed != form:
        suffix = next(suffix for suffix in _SUFFIXES if _SUFFIXES[suffix] == form)
        raise DataError(
            f"{name} is named as {claimed}, but does not begin as such a file does. If it is "
            f"{form}, rename it to end in {suffix}. Otherwise save it again."
        )
    return form


def _head(file: Path) -> bytes:
    name = repr(str(file))
    try:
        if file.is_dir():
            raise DataError(f"{name} is a folder. Name a file in it.")
        if not file.exists():
            raise DataError(f"There is no file {name}. Check the name and the folder.")
        if not file.is_file():
            raise DataError(f"{name} is not an ordinary file. Save the table to one.")
        limits.check_bytes(file.stat().st_size)
        with file.open("rb") as source:
            head = source.read(256)
    except OSError as error:
        raise DataError(
            f"{name} cannot be opened ({error.strerror}). Check that you may read it, and that "
            "no other program has locked it."
        ) from error
    if not head:
        raise DataError(f"{name} is empty. Save the table again.")
    return head
