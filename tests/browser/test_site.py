"""Every page of the built site. SITE names its folder, if that is not _build/html."""

import os
from pathlib import Path

import pytest

from tests.browser.checks import problems_of, search
from tests.browser.chromium import DESKTOP, PHONE, open_tab, serve

SITE = Path(os.environ.get("SITE", Path(__file__).parents[2] / "_build/html"))
PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.glob("book/**/*.html"))


@pytest.fixture(scope="module")
def home():
    if not PAGES:
        pytest.exit(f"{SITE} holds no site. Run `make book` first.", returncode=1)
    with serve(SITE) as server:
        yield server.url


@pytest.mark.parametrize("page", [*PAGES, "genindex.html", "search.html"])
def test_the_page_is_sound(browser, home, page):
    problems = problems_of(browser, SITE, home, page)
    assert not problems, "\n".join(problems)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_search_finds_a_term_and_not_nonsense(browser, home, size):
    with open_tab(browser, home) as (tab, problems):
        tab.set_viewport_size(size)
        tab.goto(home)
        tab.wait_for_url("**/book/index.html")
        assert any("papers/hu_shum.html" in url for url in search(tab, "eigenvalue"))
        assert search(tab, "xylophonist") == []
        assert problems == []


def test_the_button_downloads_the_notebook(browser, home):
    with open_tab(browser, home) as (tab, _):
        tab.goto(home + "book/papers/rezende.html")
        tab.get_by_label("Download this page").click()
        with tab.expect_download() as download:
            tab.locator("a.btn-download-source-button").click()
        assert download.value.suggested_filename == "rezende.ipynb"
        stored = SITE / "_sources/book/papers/rezende.ipynb"
        assert download.value.path().read_bytes() == stored.read_bytes()
