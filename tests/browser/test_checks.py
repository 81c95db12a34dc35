"""The checks can fail: each is shown a page with one flaw."""

import importlib
from pathlib import Path

import pytest
from PIL import Image, ImageDraw

from tests.browser.checks import problems_of
from tests.browser.chromium import serve
from tests.support import link_or_skip

MATHJAX = Path(importlib.import_module("sphinx-mathjax-offline").__file__).parent / "static/mathjax"
TYPESET = '<script defer src="mathjax/tex-chtml.js"></script>'
HEAD = "<!doctype html><style>[data-theme=dark] body { background: #14181e }</style>"


def solution(hidden="hidden", click="this.nextSibling.hidden = false"):
    button = f'<button class="toggle-button" onclick="{click}">Show</button>'
    return f'<div class="solution">{button}<section {hidden}>Yes</section></div>'


SOUND = (
    rf'{TYPESET}<p id="top" class="math">\(x^2\)</p><a href="page.html#top">up</a>{solution()}'
    '<img src="opaque.png" alt="A bar"><div style="overflow-x: auto"><table width="900"><td>a'
    "</table></div>"
)
FLAWED = [
    ("mathematics", r'<p class="math">\(x^2\)</p>'),
    ("mathematics", rf'{TYPESET}<p class="math">\(x^2^3\)</p>'),
    ("mathematics", rf'{TYPESET}<p class="math">\(\nosuchcommand\)</p>'),
    ("raw markup", "<p>See {eq}<code>bid</code></p>"),
    ("console error", "<script>undefined.length</script>"),
    ("console error", '<script src="missing.js"></script>'),
    ("broken link", '<a href="missing.html">on</a>'),
    ("broken anchor", '<a href="#missing">on</a>'),
    ("no alt text", '<img src="opaque.png">'),
    ("no alt text", '<img src="opaque.png" alt="opaque.png">'),
    ("sideways scroll", '<div style="width: 500px">Too wide for a phone</div>'),
    ("sideways scroll", '<div style="width: calc(200vw - 400px)">Too wide for a desk</div>'),
    ("cut off", '<div style="overflow: hidden"><table width="900"><td>a</table></div>'),
    ("solution is not folded", solution(hidden="")),
    ("solution does not unfold", solution(click="")),
    ("illegible in the dark", '<img src="transparent.png" alt="A bar">'),
]


@pytest.fixture
def visit(browser, tmp_path):
    link_or_skip(tmp_path / "mathjax", MATHJAX)
    for name, background in [("opaque", "white"), ("transparent", (0, 0, 0, 0))]:
        figure = Image.new("RGBA", (100, 60), background)
        ImageDraw.Draw(figure).rectangle((10, 10, 90, 14), "black")
        figure.save(tmp_path / f"{name}.png")

    def visit(body):
        (tmp_path / "page.html").write_text(f"{HEAD}<article>{body}</article>")
        with serve(tmp_path) as server:
            problems = problems_of(browser, tmp_path, server.url, "page.html")
        return {problem.split(":")[0] for problem in problems}

    return visit


def test_a_sound_page_passes(visit):
    assert visit(SOUND) == set()


@pytest.mark.parametrize(("flaw", "body"), FLAWED, ids=[flaw for flaw, _ in FLAWED])
def test_a_flaw_is_found(visit, flaw, body):
    assert visit(body) == {flaw}


def test_a_broken_image_is_found(visit):
    assert "broken image" in visit('<img src="missing.png" alt="A bar">')


def test_a_request_to_another_server_is_found_and_never_arrives(visit, tmp_path):
    with serve(tmp_path) as other:
        assert "outside request" in visit(f'<script src="{other.url}x.js"></script>')
        assert other.requests == []
