"""Fail if a built page or style sheet would load anything from another site.

Usage: python -m tools.check_site _build/html
"""

import re
import sys
from pathlib import Path

from bs4 import BeautifulSoup

_OUTSIDE = re.compile(r"\s*(https?:)?//", re.IGNORECASE)
_IN_CSS = re.compile(r"""(?:url\(|@import)\s*['"]?((?:https?:)?//[^'")\s]+)""", re.IGNORECASE)
_IN_SCRIPT = re.compile(r"""['"`](https?://[^'"`\s]+)""", re.IGNORECASE)


def outside_requests(site: Path) -> list[str]:
    """List each address that the site would fetch. A link that a reader follows is none."""
    found = []
    for path in sorted(site.rglob("*")):
        if path.suffix in (".html", ".css"):
            text = path.read_text(encoding="utf-8")
            addresses = _IN_CSS.findall(text) + (_in_page(text) if path.suffix == ".html" else [])
            found += [f"{path.relative_to(site).as_posix()}: {address}" for address in addresses]
    return found


def _in_page(text: str) -> list[str]:
    page = BeautifulSoup(text, "html.parser")
    loaded = [str(tag["src"]) for tag in page.select("[src]")]
    loaded += [str(tag["href"]) for tag in page.select("link[href]:not([rel=canonical])")]
    inline = [url for tag in page.select("script") for url in _IN_SCRIPT.findall(tag.text)]
    return [address for address in loaded if _OUTSIDE.match(address)] + inline


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if not (folder / "index.html").is_file():
        sys.exit(f"{folder} holds no site. Build the book first.")
    if requests := outside_requests(folder):
        sys.exit("The site must make no outside request, but loads:\n" + "\n".join(requests))
    print("The site makes no outside request.")
