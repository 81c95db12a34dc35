"""Typeset the book from its stored outputs, and fail if the result has a flaw."""

import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tools.pdf.checks import flaws, missing_tools
from tools.stored_build import build

NAME = "empirical-auctions"
INSTALL = """On Debian or Ubuntu:
  sudo apt-get install --no-install-recommends latexmk texlive-xetex texlive-latex-extra \\
    texlive-latex-recommended texlive-fonts-recommended fonts-freefont-otf tex-gyre poppler-utils
Elsewhere, install the whole of TeX Live or MacTeX, and Poppler."""


def typeset(source: Path, folder: Path) -> list[str]:
    """Write the PDF into folder/latex, and list its flaws."""
    config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8"))
    root = yaml.safe_load((source / "_toc.yml").read_text(encoding="utf-8"))["root"]
    latex = folder / "latex"
    shutil.rmtree(folder, ignore_errors=True)
    settings = {
        "extensions": [*config["sphinx"]["config"]["extensions"], "tools.pdf.layout"],
        "latex_documents": [(root, f"{NAME}.tex", config["title"], config["author"], "manual")],
    }
    if not build(source, latex, "latex", **settings):
        return ["Sphinx gave the warnings above."]
    command = ["latexmk", "-xelatex", "-interaction=nonstopmode", "-halt-on-error", NAME]
    done = subprocess.run(command, cwd=latex, capture_output=True, text=True, errors="replace")
    found = flaws(latex / NAME)
    return found or ([done.stdout[-2000:] + done.stderr[-2000:]] if done.returncode else [])


def main() -> None:
    """Leave a PDF in _build only if it is sound."""
    if missing := missing_tools():
        sys.exit(f"The PDF needs TeX and Poppler. Missing: {', '.join(missing)}.\n{INSTALL}")
    folder, result = Path("_build/pdf"), Path(f"_build/{NAME}.pdf")
    result.unlink(missing_ok=True)
    print("Typesetting the book. This takes a few minutes.", flush=True)
    if found := typeset(Path(), folder):
        sys.exit(
            "\n".join([f"The PDF has flaws. Its draft and log are in {folder}/latex.", *found])
        )
    shutil.copy(folder / "latex" / result.name, result)
    print(f"Wrote {result}.")


if __name__ == "__main__":
    main()
