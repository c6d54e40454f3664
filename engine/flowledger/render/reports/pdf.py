"""Prints a page with the system's Chromium."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from flowledger.errors import InputError

SETTING = "FLOWLEDGER_CHROMIUM"
_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "msedge",
)
_SECONDS = 600
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_OTHERWISE = "Or write the report as HTML, and print it from any browser."


def find_chromium() -> str:
    chosen = os.environ.get(SETTING)
    found = next(filter(None, map(shutil.which, [chosen] if chosen else _NAMES)), None)
    if found is None:
        cause = (
            f"`{chosen}` is no program."
            if chosen
            else "a PDF takes Chromium, and none is on the PATH."
        )
        remedy = f"Install Chromium or Chrome, or set {SETTING} to its path. {_OTHERWISE}"
        raise InputError(SETTING if chosen else "--format", cause, remedy)
    return found


def write_pdf(page: str, path: Path, chromium: str) -> None:
    # Chromium refuses to start its sandbox as root, and only then is it left off.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        (folder / "page.html").write_text(page, encoding="utf-8")
        own = [f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={folder / 'page.pdf'}"]
        command = [chromium, *_FLAGS, *as_root, *own, (folder / "page.html").as_uri()]
        try:
            done = subprocess.run(command, capture_output=True, timeout=_SECONDS, check=False)
        except (OSError, subprocess.TimeoutExpired) as error:
            reason = getattr(error, "strerror", f"it took more than {_SECONDS} s")
            raise _failure(chromium, reason) from error
        if done.returncode or not (folder / "page.pdf").is_file():
            said = done.stderr.decode(errors="replace").strip().splitlines()
            raise _failure(chromium, said[-1][:300] if said else f"exit status {done.returncode}")
        (folder / "page.pdf").rename(path)


def _failure(chromium: str, reason: str) -> InputError:
    remedy = f"Set {SETTING} to another Chromium or Chrome. {_OTHERWISE}"
    return InputError(chromium, f"it printed no PDF: {reason.rstrip('.')}.", remedy)
