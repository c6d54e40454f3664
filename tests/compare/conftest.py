import pytest

from flowledger.runs.calculation import calculate, plan_for
from flowledger.runs.folder import save
from studies import MONTHLY, VERSIONS


@pytest.fixture(scope="session")
def monthly_runs(tmp_path_factory):
    """The folder of the monthly case under each version."""
    folder = tmp_path_factory.mktemp("monthly")
    for version in VERSIONS:
        save(calculate(plan_for(MONTHLY, version)), folder / version)
    return {version: folder / version for version in VERSIONS}


@pytest.fixture(scope="session")
def run():
    def computed(study, methodology=None, amendments=(), **settings):
        added = [str(each) for each in amendments]
        return calculate(plan_for(study, methodology, added, (), list(settings.items())))

    return computed
