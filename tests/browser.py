"""Opens a page in Chromium, and notes what it should never do."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from playwright.sync_api import Page, sync_playwright


@dataclass
class Visit:
    """`errors` are console errors, uncaught exceptions and dialogs; `requests` are URLs."""

    page: Page
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)


@contextmanager
def visit(path, chromium, width=1280, height=900):
    """`with visit(file, chromium) as seen:` drives `seen.page`. No request leaves the browser."""
    address = Path(path).resolve().as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        try:
            page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
            seen = Visit(page)

            def on_request(request):
                if request.url != address and not request.url.startswith("data:"):
                    seen.requests.append(request.url)

            def on_dialog(dialog):
                seen.errors.append(f"dialog: {dialog.message}")
                dialog.dismiss()

            page.on("console", lambda said: said.type == "error" and seen.errors.append(said.text))
            page.on("pageerror", lambda error: seen.errors.append(str(error)))
            page.on("dialog", on_dialog)
            page.on("request", on_request)
            page.goto(address)
            yield seen
        finally:
            browser.close()
