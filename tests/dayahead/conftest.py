from functools import cache

import pytest

import flowledger
from dayahead.eventful import DAYS


@pytest.fixture(scope="session")
def saved_day(tmp_path_factory):
    """Gives the run folder of one of `DAYS`, which must be left as it is."""

    @cache
    def saved(name):
        folder = tmp_path_factory.mktemp(name)
        flowledger.run(DAYS[name](folder / "study")).save(folder / "run")
        return folder / "run"

    return saved
