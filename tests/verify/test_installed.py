"""The line that holds a run's stored rules against the installed ones."""

import shutil

import pytest

import flowledger
from flowledger.analysis.verify.installed import against_installed
from flowledger.rules import catalogue
from flowledger.rules.model import File, Sources
from verify.samples import flows_study

NAME = "core-lt-2021"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("", "", f"{NAME}: byte for byte as installed"),
        ("\n", "\n# doctored\n", f"of that name (see `flowledger rules diff {NAME} "),
        (f"methodology: {NAME}", "methodology: mine", "mine: not installed"),
    ],
)
def test_a_copy_of_the_rules_verifies_and_is_told_apart(tmp_path, cli, old, new, said):
    copy = shutil.copytree(catalogue.versions()[NAME].parent, tmp_path / "copy")
    head = copy / catalogue.HEAD
    head.write_bytes(head.read_bytes().replace(old.encode(), new.encode(), 1))
    flowledger.run(flows_study(tmp_path / "study"), str(copy)).save(tmp_path / "run")
    result = cli("verify", tmp_path / "run")
    assert result.status == 0 and said in result.out


def test_a_versions_amendments_are_compared_too(tmp_path):
    every = [catalogue.gather(catalogue.Wanted(name)) for name in catalogue.versions()]
    assert all(against_installed(each, tmp_path).count(":") == 1 for each in every)
    own = next(each for each in every if each.amendments)
    first, *rest = own.amendments
    for files in (rest, [File(first.label, first.content + b"#"), *rest]):
        changed = Sources(own.base, own.versions, tuple(files))
        assert "DIFFERS" in against_installed(changed, tmp_path)
