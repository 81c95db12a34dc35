"""A real browser, kept to one server on this machine."""

import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

DESKTOP, PHONE = {"width": 1366, "height": 900}, {"width": 360, "height": 740}
MISSING = (
    "These tests need Chromium. Install it (on Debian: sudo apt-get install chromium), "
    "or set CHROMIUM to the path of Chromium or Chrome. `make test` and `make book` do not need it."
)


def find_chromium():
    chosen = os.environ.get("CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/favicon.ico":  # the browser's own guess, which no page asked for
            self.send_response(204)
            self.end_headers()
        else:
            super().do_GET()


@contextmanager
def serve(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}/", []
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def open_tab(browser, home):
    """Yield a tab and the list of its problems. A request that leaves `home` is aborted."""
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def note(message):
        if message.type == "error":
            problems.append(f"console error: {message.text} ({message.location['url']})")

    with browser.new_context(viewport=DESKTOP, reduced_motion="reduce") as context:
        context.set_default_timeout(120_000)
        context.route(lambda url: not url.startswith(home), refuse)
        tab = context.new_page()
        tab.on("console", note)
        tab.on("pageerror", lambda error: problems.append(f"console error: {error}"))
        yield tab, problems
