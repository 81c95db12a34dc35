"""Offer Binder and Colab, once `repository_url` is set in _config.yml.

The theme fails on launch buttons without a repository, so they are added here.
"""

from urllib.parse import urlsplit

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config


def _repository(config: Config) -> str:
    url = config.html_theme_options.get("repository_url") or ""
    return url.strip().rstrip("/").removesuffix(".git")


def _on_github(url: str) -> bool:
    return urlsplit(url).hostname == "github.com"


def _add_buttons(app: Sphinx, config: Config) -> None:
    if url := _repository(config):
        buttons = {"binderhub_url": "https://mybinder.org"}
        if _on_github(url):  # Colab opens no other host's notebooks
            buttons["colab_url"] = "https://colab.research.google.com"
        config.html_theme_options.update(
            repository_url=url,
            use_repository_button=True,
            launch_buttons={**buttons, "notebook_interface": "jupyterlab"},
        )


def _say_how_to_install(app: Sphinx, page: nodes.document, name: str) -> None:
    """Colab opens a notebook without its repository, and so without the package."""
    url = _repository(app.config)
    is_notebook = str(app.env.doc2path(name)).endswith(".ipynb")
    if app.builder.format == "html" and is_notebook and _on_github(url):
        branch = app.config.html_theme_options["repository_branch"]
        note = nodes.paragraph(classes=["colab-note"])
        note += nodes.Text("In Colab, first run ")
        note += nodes.literal(text=f"%pip install git+{url}@{branch}")
        note += nodes.Text(" in a new cell. Binder needs no such step.")
        page.next_node(nodes.section).insert(1, note)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("config-inited", _add_buttons)
    app.connect("doctree-resolved", _say_how_to_install)
    return {"parallel_read_safe": True}
