"""A Sphinx extension that turns the site's pages into a printed book."""

from pathlib import Path
from typing import Any

import matplotlib
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.latex.nodes import thebibliography
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging, texescape
from sphinx_exercise.nodes import is_exercise_node, solution_node
from sphinx_proof.nodes import proof_node

from tools.pdf.tables import share_width, to_latex

_FOLDED = "The code that the site folds away, most of which draws figures, is not printed here."


def _raw(latex: str) -> nodes.raw:
    return nodes.raw("", f"\n{latex}\n", format="latex")


class Print(SphinxPostTransform):
    """Rearrange the whole book, once the other extensions have resolved their references."""

    default_priority = 390
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        """Apply each change."""
        self._parts()
        self._cells()
        self._tables_and_figures()
        self._exercises()
        self._proofs()
        if citation := self.document.next_node(nodes.citation):
            citation.parent["holds_bibliography"] = True

    def _parts(self) -> None:
        """Make the front page a preface, so that chapters have the numbers of the site."""
        front = self.document.next_node(nodes.section)
        wrappers = [n for n in front.findall(nodes.compound) if "toctree-wrapper" in n["classes"]]
        wrappers = [n for n in wrappers if not _inside(n, addnodes.start_of_file)]
        for wrapper in wrappers:
            wrapper.parent.remove(wrapper)
        preface = nodes.section("", nodes.title("", "Preface"), *front.children[1:])
        preface += nodes.paragraph("", _FOLDED)
        front.children[1:] = []
        front.extend([_raw(r"\unnumbered"), preface, _raw(r"\numbered")])

        parts = self.env.get_doctree(self.config.root_doc).findall(addnodes.toctree)
        appendix = False
        for part, wrapper in zip(parts, wrappers, strict=True):
            front += _raw(rf"\part{{{texescape.escape(part['caption'])}}}")
            if not part["numbered"] and not appendix:
                front += _raw(r"\lettered")
                appendix = True
            front += wrapper

    def _cells(self) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "input" in cell.get("hide_mode", ""):
                cell.children = [c for c in cell.children if "cell_input" not in c["classes"]]
        for raw in list(self.document.findall(nodes.raw)):
            if raw["format"] == "html" and "text_html" in raw["classes"]:
                if table := to_latex(raw.astext()):
                    raw.replace_self(nodes.container("", _raw(table)))
                else:
                    logging.getLogger(__name__).warning("Cannot print this output.", location=raw)

    def _tables_and_figures(self) -> None:
        for table in list(self.document.findall(nodes.table)):
            share_width(table)
            if isinstance(table.previous_sibling(), nodes.title):  # keep the heading with it
                section = table.parent
                section.parent.insert(section.parent.index(section), _raw(r"\Needspace{6cm}"))
        for image in self.document.findall(nodes.image):
            image["width"] = "88%"

    def _exercises(self) -> None:
        """Set exercises and solutions without boxes, which could hold no long code or figure."""
        for node in list(self.document.findall(_is_exercise_or_solution)):
            title, *body = node.children
            name = f"{node['docname']}:{node['label']}"
            labels = rf"\label{{{name}}}\label{{exercise:{node['label']}}}"
            heading = nodes.paragraph("", "", nodes.strong("", "", *title.children))
            if isinstance(node, solution_node):
                heading = nodes.paragraph("", "", nodes.emphasis("", "Solution"))
            start = _raw(r"\exercisebreak\phantomsection" + labels)
            node.parent.replace(node, [start, heading, _raw(r"\nopagebreak"), *body])

    def _proofs(self) -> None:
        """Set proofs as plain text, with a square at the end, and let links reach theorems."""
        for theorem in list(self.document.findall(nodes.Element)):
            if "countertype" in theorem:
                theorem.parent.insert(theorem.parent.index(theorem), _raw(r"\phantomsection"))
        for node in list(self.document.findall(proof_node)):
            body = node.children[0].children
            node.parent.replace(node, [_raw(r"\begin{bookproof}"), *body, _raw(r"\end{bookproof}")])


class ReturnBibliography(SphinxPostTransform):
    """Put the references back on their page, after Sphinx has moved them to the very end."""

    default_priority = 760
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        """Move the list."""
        for home in list(self.document.findall(nodes.Element)):
            if home.get("holds_bibliography"):
                references = self.document.next_node(thebibliography)
                references.parent.remove(references)
                home += references


def _is_exercise_or_solution(node: nodes.Node) -> bool:
    return is_exercise_node(node) or isinstance(node, solution_node)


def _inside(node: nodes.Element, kind: type) -> bool:
    return node.parent is not None and (isinstance(node.parent, kind) or _inside(node.parent, kind))


def _configure(app: Sphinx, config: Config) -> None:
    config.latex_domain_indices = False
    config.latex_table_style = ["booktabs"]
    config.latex_use_xindy = False
    config.nb_mime_priority_overrides = [("latex", "text/html", 25)]
    config.today_fmt = "%B %Y"
    # TeX's free typewriter faces are faint, or lack Greek. Matplotlib brings a better one.
    fonts = Path(matplotlib.get_data_path(), "fonts/ttf")
    config.latex_additional_files = [str(path) for path in fonts.glob("DejaVuSansMono*.ttf")]
    config.latex_elements = {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "extraclassoptions": "oneside,openany",
        "figure_align": "H",
        "fncychap": "",
        "fvset": r"\fvset{fontsize=\footnotesize}",
        "makeindex": "",
        "printindex": "",
        "preamble": Path(__file__).with_name("preamble.tex").read_text(encoding="utf-8"),
    }


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("config-inited", _configure, priority=100)
    app.add_post_transform(Print)
    app.add_post_transform(ReturnBibliography)
