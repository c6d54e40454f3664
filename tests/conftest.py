import os
import shutil
from collections import namedtuple
from pathlib import Path

import pytest
from hypothesis import settings

from flowledger.cli import main

Outcome = namedtuple("Outcome", "status out err")
os.environ["FLOWLEDGER_DEBUG"] = "1"  # an unexpected exception fails the test with its traceback

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def need(available, what):
    """Skip where an outside resource is absent, except in CI, which must have it."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is absent")


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    need(folder.is_dir(), "The reference data folder ../shared/data")
    return folder


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    os.environ["FLOWLEDGER_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def chromium():
    """The path of the system's Chromium."""
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    need(found, "Chromium")
    return found


@pytest.fixture(scope="session")
def libreoffice():
    """The path of LibreOffice's `soffice`."""
    found = shutil.which("soffice")
    need(found, "LibreOffice")
    return found


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and gives its exit status and both outputs."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke
