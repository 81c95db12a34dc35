"""What the PDF needs, and what must not be wrong with it."""

import re
import shutil
import subprocess
from pathlib import Path

_PROGRAMS = ("latexmk", "xelatex", "kpsewhich", "pdftotext")
# One file from each of the TeX collections that the book draws on.
_TEX_FILES = ("fontspec.sty", "tabulary.sty", "pzdr.tfm", "FreeSerif.otf", "tgtermes.sty")
# In points. A box of code that is split across pages may end a millimetre low.
_UNSEEN = {"wide": 1.0, "high": 4.0}

# TeX wraps the lines of its log, so each pattern relies only on a line's start.
_IN_LOG = {
    "Broken reference": r"Warning: ((?:Hyper r|R)eference|Citation) (`.*)",
    "Ambiguous reference": r"Warning: (Label `.*)",
    "Missing glyph": r"^Missing character: (There is no .*?) in ",
    "Too tall": r"Warning: (Float too large.*)",
    "Too small to read": r"Warning: (Shrunk to .*)",
}


def missing_tools() -> list[str]:
    """List the programs, or failing that the TeX files, that are not installed."""
    if programs := [name for name in _PROGRAMS if not shutil.which(name)]:
        return programs
    found = subprocess.run(["kpsewhich", *_TEX_FILES], capture_output=True, text=True).stdout
    return [name for name in _TEX_FILES if name not in found]


def flaws(stem: Path) -> list[str]:
    """List the flaws that show in the log and the PDF of this name."""
    log = stem.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    # A missing figure is one of these. TeX stops there, so the rest of the log misleads.
    if error := re.search(r"^! (.*(?:\n.*){0,3})", log, re.MULTILINE):
        return [f"TeX error: {error[1]}"]
    found = [
        f"{flaw}: {' '.join(match.groups())}"
        for flaw, pattern in _IN_LOG.items()
        for match in re.finditer(pattern, log, re.MULTILINE)
    ]
    for match in re.finditer(r"^Overfull \\[hv]box \(([\d.]+)pt too (\w+).*", log, re.MULTILINE):
        if float(match[1]) > _UNSEEN[match[2]]:
            found.append(f"Overflow: {match[0]}")

    pdf = stem.with_suffix(".pdf")
    if not pdf.is_file():
        return [*found, "TeX wrote no PDF."]
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, check=True).stdout
    pages = enumerate(text.split(b"\f"), start=1)
    found += [f'"??" on sheet {number}' for number, page in pages if b"??" in page]
    return list(dict.fromkeys(found))
