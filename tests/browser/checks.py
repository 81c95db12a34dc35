"""Everything that is checked on a page of the site."""

import io
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
from bs4 import BeautifulSoup
from PIL import Image

from tests.browser.chromium import DESKTOP, PHONE, open_tab

SCRIPT = Path(__file__).with_name("page.js").read_text(encoding="utf-8")
LEGIBLE = 4.5  # the contrast that the web's accessibility guidelines ask of text


def ask(tab, check, *arguments):
    return tab.evaluate(f"(given) => {SCRIPT}.{check}(...given)", list(arguments))


def problems_of(browser, folder, home, page):
    with open_tab(browser, home) as (tab, problems):
        tab.goto(home + page)
        for check in ("mathematics", "markup", "images"):
            problems += ask(tab, check)
        problems += broken_links(ask(tab, "links"), folder, home)
        problems += stuck_solutions(tab)
        tab.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        for size in (PHONE, DESKTOP):
            tab.set_viewport_size(size)
            tab.evaluate("Promise.allSettled(document.getAnimations().map(a => a.finished))")
            problems += ask(tab, "width")
        problems += dim_figures(tab)
        return list(problems)


@cache
def anchors(path):
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    return {tag["id"] for tag in page.select("[id]")}


def broken_links(links, folder, home):
    for link in links:
        if link.startswith(home):
            parts = urlsplit(link)
            path, anchor = folder / unquote(parts.path).lstrip("/"), unquote(parts.fragment)
            if not path.is_file():
                yield f"broken link: {link}"
            elif anchor and anchor not in anchors(path):
                yield f"broken anchor: {link}"


def stuck_solutions(tab):
    shown = """solution => {
        const body = solution.querySelector(':scope > section');
        return body.checkVisibility({opacityProperty: true, visibilityProperty: true})
            && body.getBoundingClientRect().height > 0;
    }"""
    settle = "s => Promise.allSettled(s.getAnimations({subtree: true}).map(a => a.finished))"
    for number, solution in enumerate(tab.locator("div.solution").all(), start=1):
        if solution.evaluate(shown):
            yield f"solution is not folded: number {number}"
            continue
        solution.locator("button.toggle-button").first.click()
        solution.evaluate(settle)
        if not solution.evaluate(shown):
            yield f"solution does not unfold: number {number}"


def dim_figures(tab):
    """What is black in the light theme is a label. It must stand out in the dark theme too."""
    figures = tab.locator("article img:visible").all()
    # The header would float over a figure, and the dark theme's padding would shift its pixels.
    tab.add_style_tag(
        content=""".bd-header-article, #pst-back-to-top { visibility: hidden }
        * { scroll-behavior: auto !important } article img { padding: 0 !important }"""
    )
    light = [luminance(figure) for figure in figures]
    tab.evaluate("Object.assign(document.documentElement.dataset, {mode: 'dark', theme: 'dark'})")
    for figure, before in zip(figures, light, strict=True):
        after = luminance(figure)
        rows, columns = np.minimum(before.shape, after.shape)  # rounding may add a pixel
        before, after = before[:rows, :columns], after[:rows, :columns]
        ink = before <= min(np.quantile(before, 0.002), np.median(before) / 2)
        low, high = sorted([np.median(after[ink]) if ink.any() else 0, np.median(after)])
        if not ink.any() or (high + 0.05) / (low + 0.05) < LEGIBLE:
            yield f"illegible in the dark: {figure.get_attribute('src')}"


def luminance(figure):
    picture = Image.open(io.BytesIO(figure.screenshot())).convert("RGB")
    return (np.asarray(picture) / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]


def search(tab, term):
    """Type into the site's search box, and return the addresses of the results."""
    tab.locator("button.search-button__button:visible").first.click()
    box = tab.locator("input[type=search]:visible").first
    box.fill(term)
    box.press("Enter")
    tab.wait_for_url("**/search.html?*")
    tab.get_by_text("Search finished").or_(tab.get_by_text("did not match")).wait_for()
    return tab.locator("ul.search li > a").evaluate_all("links => links.map(a => a.href)")
