import shutil

import pytest

import flowledger
from verify.samples import flows_study, grid_study


def _saved(make, folder):
    study = make(folder / "study")
    flowledger.run(study, cache=False).save(folder / "run")
    shutil.rmtree(study)
    return folder / "run"


@pytest.fixture(scope="session")
def saved_from_flows(tmp_path_factory):
    return _saved(flows_study, tmp_path_factory.mktemp("flows"))


@pytest.fixture(scope="session")
def saved_from_grids(tmp_path_factory):
    return _saved(grid_study, tmp_path_factory.mktemp("grids"))


@pytest.fixture
def run(saved_from_flows, tmp_path):
    """A run folder to tamper with. It has been moved, and its study is gone."""
    return shutil.copytree(saved_from_flows, tmp_path / "run")


@pytest.fixture
def grid_run(saved_from_grids, tmp_path):
    return shutil.copytree(saved_from_grids, tmp_path / "grid-run")
