"""At the quick size, each benchmark runs and agrees with its peer. No time is asserted."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("dc", 3),
        ("ac", 4 if find_spec("lightsim2grid") else 2),
        ("rules", 2),
        ("presolve", 4),
        ("year", 6),
        ("auction", 2),
        ("scaling", 5),
        ("actions", 1),
    ],
)
def test_the_answers_agree_with_the_peers(shared_data, name, rows):
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        name,
        "--quick",
        "--grid",
        shared_data / "pegase",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    table = [line for line in done.stdout.splitlines() if line.startswith("| ")]
    assert len(table) == 1 + rows
    assert "DIFFER" not in done.stdout
