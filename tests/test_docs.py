"""Runs the examples of the README and the docs, each page in a folder of its own.

- In a `sh` or `console` block every command must succeed. Those that install or benchmark do not
  run. In a `console` block the lines after a command must appear in its output, in order, with
  `...` for any text.
- A `python` block is run.
- A block that follows "save this as `FILE`:" is saved as that file.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:[Ss]ave this as `([\w./-]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.M | re.S)
SET_UP = re.compile(r"(make|pip|git|python3? (-m venv|-m benchmarks)|\. |\.ci/run)")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(language, body):
    """Each command, with the lines that it should print."""
    body = body.replace("\\\n", " ")
    if language == "sh":
        return [(line, []) for line in body.splitlines() if line.strip()]
    sessions = [part.splitlines() for part in re.split(r"^\$ ", body, flags=re.M)[1:]]
    return [(lines[0], lines[1:]) for lines in sessions]


def printed(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def has_examples(page):
    return any(
        kind in ("sh", "console", "python") for _, kind, _ in BLOCK.findall(page.read_text())
    )


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_examples(page, tmp_path, request):
    if "--format pdf" in page.read_text():
        request.getfixturevalue("chromium")
    for file, language, body in BLOCK.findall(page.read_text()):
        if file:
            (tmp_path / file).write_text(body)
        elif language == "python":
            printed([sys.executable, "-c", body], tmp_path)
        elif language in ("sh", "console"):
            for command, expected in commands(language, body):
                lines = iter(
                    [] if SET_UP.match(command) else printed(command, tmp_path).splitlines()
                )
                for line in filter(None, expected):
                    pattern = ".*".join(map(re.escape, line.rstrip().split("...")))
                    assert any(re.fullmatch(pattern, each.rstrip()) for each in lines), (
                        command,
                        line,
                    )


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
