import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import MISSING, find_chromium


@pytest.fixture(scope="session")
def browser():
    if not (program := find_chromium()):
        pytest.exit(MISSING, returncode=1)
    # The second guard: whatever slips past a tab's interception finds no host.
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", offline]
        ) as browser,
    ):
        yield browser
