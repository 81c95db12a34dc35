"""Build the book from the outputs stored in its notebooks, without running them.

Usage: python -m tools.stored_build _build/html
"""

import sys
from pathlib import Path
from typing import Any

from jupyter_book.sphinx import build_sphinx


def build(source: Path, output: Path, builder: str = "html", **settings: Any) -> bool:
    """Tell whether the book builds without a warning. The settings are Sphinx's."""
    source = source.resolve()
    overrides = {
        "external_toc_path": (source / "_toc.yml").as_posix(),
        "latex_individualpages": False,
        "nb_execution_mode": "off",
    }
    status = build_sphinx(
        source,
        output.resolve(),
        noconfig=True,
        path_config=source / "_config.yml",
        confoverrides=overrides | settings,
        builder=builder,
        freshenv=True,
        force_all=True,
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )
    return status == 0


if __name__ == "__main__":
    sys.exit(not build(Path(), Path(sys.argv[1])))
