"""Turn a link to a label in another notebook into a cross-reference.

JupyterLab sees one notebook at a time, and shows a citation, or a reference to
another chapter, as its bare label. So notebooks hold plain links instead:

    [Theorem 1.3](../foundations/theory.ipynb#thm-revenue)
    [Rezende (2007)](../reference/bibliography.md#rezende2007)
"""

import re

from sphinx.application import Sphinx

_LINK = re.compile(
    r"\[(?P<text>[^][\n]+)\]"
    r"\([\w./]*?(?P<page>\w+\.ipynb|bibliography\.md)#(?P<label>[\w-]+)\)"
)


def _role(link: re.Match[str]) -> str:
    label = link["label"]
    if link["page"] == "bibliography.md":
        return f"{{cite:t}}`{label}`"
    match label.split("-")[0]:
        case "ass" | "cor" | "lem" | "prop" | "thm":
            return f"{{prf:ref}}`{label}`"
        case "eq":
            return f"{{eq}}`{label}`"
        case "ex":
            return f"{{ref}}`{label}`"
        case _:
            return f"{{ref}}`{link['text']} <{label}>`"


def _rewrite(app: Sphinx, name: str, source: list[str]) -> None:
    if str(app.env.doc2path(name)).endswith(".ipynb"):
        source[0] = _LINK.sub(_role, source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("source-read", _rewrite)
    return {"parallel_read_safe": True}
