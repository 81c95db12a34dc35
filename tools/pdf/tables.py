"""Fit tables to the printed page."""

import re
import textwrap

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.util import texescape

_HEADER_WIDTH, _TEXT_WIDTH = 12, 34  # characters, beyond which a cell wraps
_LINE, _GAP = 88, 2.5  # characters in a line of a table, and between its columns

texescape.init()


def share_width(table: nodes.table) -> None:
    """Give each column of a Markdown table room for its longest word, and share out the rest."""
    rows = [[_lengths(cell) for cell in row.children] for row in table.findall(nodes.row)]
    columns = list(zip(*rows, strict=True))
    least = [max(max(words, default=1) for words in column) + _GAP for column in columns]
    whole = [max(sum(words) + len(words) for words in column) + _GAP for column in columns]
    if len(table.astext()) > 1000:
        table["classes"].append("longtable")  # which may run over several pages
    if sum(whole) > _LINE:
        wanted = [(w - s) ** 0.75 for w, s in zip(whole, least, strict=True)]
        spare = max(_LINE - sum(least), 0) / sum(wanted)
        whole = [s + spare * w for s, w in zip(least, wanted, strict=True)]
    for column, width in zip(table.findall(nodes.colspec), whole, strict=True):
        column["colwidth"] = round(10 * width)
    table["classes"].append("colwidths-given")


def _lengths(cell: nodes.Node) -> list[float]:
    """Estimate the width of each word, in characters of ordinary text."""
    lengths: list[float] = []
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            lengths.append(min(len(re.sub(r"\\[a-zA-Z]+", "x", text).strip("{}")), 14))
        else:
            scale = 1.25 if isinstance(text.parent, nodes.literal) else 1.1
            lengths += [scale * len(word) for word in text.split()]
    return lengths


def to_latex(html: str) -> str | None:
    """Set a pandas table from its HTML, since its plain text wraps and leaves columns out."""
    table = BeautifulSoup(html, "html.parser").find("table")
    if not isinstance(table, Tag):
        return None
    head, body = table.select("thead tr"), table.select("tbody tr")
    rows = _grid(head) + _grid(body)
    labels = len(body[0].find_all("th")) if body else 0
    columns = sum(span for _, span in rows[0])
    cells = [[text for text, _ in row] for row in rows[len(head) :]]
    wordy = [any(len(text) > _TEXT_WIDTH for text in column) for column in zip(*cells, strict=True)]
    sides = "".join("l" if i < labels or any(wordy[i : i + 1]) else "r" for i in range(columns))

    lines = [r"\begin{fitted}\begin{tabular}{" + sides + "}", r"\toprule"]
    lines += [_line(row, sides, header=True) for row in rows[: len(head)]]
    lines += [r"\midrule", *(_line(row, sides, header=False) for row in rows[len(head) :])]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}\end{fitted}"])


def _grid(rows: list[Tag]) -> list[list[tuple[str, int]]]:
    """Give each cell's text and width, with blanks beneath a cell that spans rows."""
    grid, covered = [], set()
    for number, row in enumerate(rows):
        line: list[tuple[str, int]] = []
        column = 0
        for cell in row.select("th, td"):
            while (number, column) in covered:
                line.append(("", 1))
                column += 1
            span = int(str(cell.get("colspan", "1")))
            covered |= {(number + i, column) for i in range(int(str(cell.get("rowspan", "1"))))}
            line.append((cell.get_text().strip(), span))
            column += span
        grid.append(line)
    return grid


def _line(row: list[tuple[str, int]], sides: str, *, header: bool) -> str:
    cells, rules, column = [], "", 0
    for text, span in row:
        side = "c" if span > 1 else sides[column]
        width = _HEADER_WIDTH * span if header and side != "l" else _TEXT_WIDTH
        parts = textwrap.wrap(text, width, break_long_words=False)
        cell = r"\\{}".join(_escape(part) for part in parts)
        if len(parts) > 1:
            edge = "b" if header else "t"
            cell = rf"\begin{{tabular}}[{edge}]{{@{{}}{side}@{{}}}}{{}}{cell}\end{{tabular}}"
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{cell}}}" if span > 1 else f"{{{cell}}}")
        if span > 1 and text:
            rules += rf"\cmidrule(lr){{{column + 1}-{column + span}}}"
        column += span
    return " & ".join(cells) + r" \\" + rules


def _escape(text: str) -> str:
    if text[:1] == "-" and text[1:2].isdigit():
        text = "−" + text[1:]
    return texescape.escape(text, "xelatex")
