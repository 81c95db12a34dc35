"""Run each paper's chapter at the paper's full size, and store what the replication page shows.

A chapter marks one cell `replication`, which prints its rows as JSON, and any number of
cells `replication-figure`. Usage: python -m tools.replicate [CHAPTER ...]
"""

import base64
import json
import sys
from pathlib import Path

import nbformat

from tools.refresh_notebooks import BOOK, execute

# The parameters that bring each chapter in book/papers to its paper's size.
FULL_SIZE = {
    "brendstrup_paarsch": {"seed": 5, "replications": 5000},
    "hu_shum": {"seed": 6, "replications": 200},
    "bajari_hortacsu": {"seed": 9, "replications": 200},
    "rezende": {"seed": 10, "replications": 1000},
    "lu_perrigne": {"seed": 11, "replications": 1000},
}
# A paper whose own data we have is replicated by the study of them.
STUDIES = {"bajari_hortacsu": "laboratory"}
STORE = BOOK / "reference" / "replication"


def replicate(chapter: Path, parameters: dict[str, int], fragment: Path) -> None:
    """Write the chapter's table, figures and command as a fragment of the page."""
    store, given = fragment.parent, {**parameters, "check_text": False}
    notebook = execute(chapter, given)
    (table,) = _tagged(notebook, "replication")
    rows = json.loads("".join(output.text for output in table.outputs))
    lines = ["| What | Printed | Ours | Verdict |", "|---|---|---|---|"]
    lines += [f"| {' | '.join(row)} |" for row in rows]

    for cell in _tagged(notebook, "replication-figure"):
        figure, alt = cell.metadata.mystnb.figure, cell.metadata.mystnb.image.alt
        (image,) = (o.data["image/png"] for o in cell.outputs if "image/png" in o.get("data", {}))
        (store / f"{figure.name}.png").write_bytes(base64.b64decode(image))
        path = f"{store.name}/{figure.name}.png"
        lines += ["", f"```{{figure}} {path}", f":alt: {alt}", "", figure.caption, "```"]

    options = " ".join(f"-p {name} {value}" for name, value in given.items())
    command = f"papermill book/{chapter.parent.name}/{chapter.name} full.ipynb \\\n    {options}"
    lines += ["", "These results come from:", "", "```sh", command, "```", ""]
    fragment.write_text("\n".join(lines), encoding="utf-8")


def _tagged(notebook: nbformat.NotebookNode, tag: str) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(FULL_SIZE):
        sys.exit(f"There is no chapter {sorted(unknown)}. Choose from {list(FULL_SIZE)}.")
    for name in sys.argv[1:] or FULL_SIZE:
        full_size = FULL_SIZE[name]
        print(f"Running {name} with {full_size}", flush=True)
        notebook = f"studies/{STUDIES[name]}" if name in STUDIES else f"papers/{name}"
        replicate(BOOK / f"{notebook}.ipynb", full_size, STORE / f"{name}.md")
