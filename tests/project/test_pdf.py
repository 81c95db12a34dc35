"""The PDF's tables, and the checks on it. `make pdf` itself checks the real book."""

import re
import subprocess
import sys

import pandas as pd
import pytest

from tests.installing import ROOT
from tools.pdf.checks import flaws, missing_tools
from tools.pdf.tables import to_latex

needs_tex = pytest.mark.skipif(bool(missing_tools()), reason="Only `make pdf` needs TeX.")
PREAMBLE = (ROOT / "tools/pdf/preamble.tex").read_text(encoding="utf-8")
FITTED = re.search(r"\\newsavebox.*?\n\n", PREAMBLE, re.DOTALL)[0]


def test_without_tex_it_says_what_to_install(tmp_path):
    command = [sys.executable, "-m", "tools.pdf"]
    done = subprocess.run(
        command, cwd=ROOT, env={"PATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "Missing: latexmk, xelatex" in done.stderr
    assert "texlive-xetex" in done.stderr


def test_a_table_keeps_every_cell_in_its_column():
    table = pd.DataFrame(
        [[1, -2], [3, 4]],
        pd.MultiIndex.from_product([["n_bidders"], ["a", "b"]]),
        pd.MultiIndex.from_product([["95%"], ["low", "high"]]),
    )
    assert to_latex(table.to_html()).splitlines()[2:-2] == [
        r"{} & {} & \multicolumn{2}{c}{95\%} \\\cmidrule(lr){3-4}",
        r"{} & {} & {low} & {high} \\",
        r"\midrule",
        r"{n\_bidders} & {a} & {1} & {−2} \\",
        r"{} & {b} & {3} & {4} \\",
    ]
    assert to_latex("<p>No table</p>") is None


@needs_tex
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (r"\begin{fitted}\rule{1.2\linewidth}{1pt}\end{fitted}", []),
        (r"\begin{fitted}\rule{2\linewidth}{1pt}\end{fitted}", ["Too small to read"]),
        (r"See \ref{nowhere}.", ["Broken reference", '"??" on sheet 1']),
        (rf"See \hyperref[{'long' * 20}]{{this}}.", ["Broken reference"]),
        (r"\begin{tabular}{p{2\linewidth}}a\end{tabular}", ["Overflow"]),
        (r"\[\rule{2\linewidth}{1pt}\]", ["Overflow"]),
        (r"\rule{1pt}{2\textheight}", ["Overflow"]),
        ("A 漢.", ["Missing glyph"]),
        (r"A \includegraphics{nowhere.png}", ["TeX error"]),
    ],
)
def test_a_flaw_is_found(body, expected, tmp_path):
    head = r"\documentclass{article}\usepackage{graphicx,hyperref}\tracinglostchars=2"
    source = rf"{head}{FITTED}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "a.tex").write_text(source, encoding="utf-8")
    subprocess.run(["xelatex", "-interaction=batchmode", "a"], cwd=tmp_path, capture_output=True)
    assert [flaw.split(":")[0] for flaw in flaws(tmp_path / "a")] == expected
