"""The reader's options as flags, and messages that name flags in place of keywords."""

import argparse
import re
from collections.abc import Iterable
from typing import Any

READING: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the workbook's sheet"},
    "encoding": {"metavar": "NAME", "help": "such as utf-8 or cp1252"},
    "delimiter": {"metavar": "CHAR", "help": "what parts the cells; write tab for a tab"},
    "decimal": {"metavar": "CHAR", "choices": [".", ","], "help": "the decimal mark, . or ,"},
    "header_row": {"metavar": "ROW", "type": int, "help": "the row of headers, counting from 1"},
    "skip_rows": {"metavar": "ROW", "type": int, "nargs": "+", "help": "rows to pass over"},
    "missing": {"metavar": "TEXT", "nargs": "+", "help": "entries that mean a blank"},
    "text": {"metavar": "COLUMN", "nargs": "+", "help": "columns to keep as text"},
    "wide": {
        "metavar": "COLUMN",
        "nargs": "*",
        "help": "one row for each auction, with a column for each bid",
    },
}
_COLUMNS = re.compile(r"""columns=\{(['"])(.*?)\1: ['"](\w+)['"]\}""")
_VALUE = r"""(True|\[[^\]]*\]|"[^"]*"|'[^']*'|\d+)?"""


def flag(name: str) -> str:
    """Return the flag for a keyword."""
    return "--" + name.replace("_", "-")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the reader's keywords for those of its flags that were given."""
    given = {name: x for name in READING if (x := getattr(arguments, name, None)) is not None}
    if given.get("wide") == []:
        given["wide"] = True
    if given.get("delimiter") in ("tab", r"\t"):
        given["delimiter"] = "\t"
    return given


def with_flags(message: str, keywords: Iterable[str]) -> str:
    """Rewrite advice such as ``skip_rows=[4, 9]`` as ``--skip-rows 4 9``."""
    message = _COLUMNS.sub(lambda found: f'{flag(found[3])} "{found[2]}"', message)
    return re.sub(rf"(?<![\w'\"-])({'|'.join(keywords)})={_VALUE}", _as_typed, message)


def _as_typed(found: re.Match[str]) -> str:
    name, value = flag(found[1]), found[2]
    if value in (None, "True"):
        return name
    if value[0] == "[":
        return " ".join([name, *re.findall(r'"[^"]*"|[^\s,]+', value[1:-1])])
    return f'{name} "{value[1:-1]}"' if value[0] == "'" else f"{name} {value}"
