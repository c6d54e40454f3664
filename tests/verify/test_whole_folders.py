"""An output folder appears whole or not at all."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import flowledger
from flowledger.runs.output import whole_folder

WRITER = """
import sys
from pathlib import Path
from flowledger.runs.output import whole_folder

with whole_folder(Path(sys.argv[1]), force=True) as new:
    (new / "half").write_text("written")
    print("writing", flush=True)
    sys.stdin.read()
"""


def writing(target):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", WRITER, target], **pipes)
    assert process.stdout.readline().strip() == b"writing"
    return process


def write(target):
    with whole_folder(target, force=True) as new:
        (new / "whole").write_text("written")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_killed_runs_leave_the_old_folder_and_no_pile(tmp_path):
    write(tmp_path / "out")
    for _ in range(3):
        with writing(tmp_path / "out") as process:
            process.kill()
        assert names(tmp_path / "out") == ["whole"] and len(names(tmp_path)) == 2
    write(tmp_path / "next")
    assert names(tmp_path) == ["next", "out"]


def test_a_run_at_work_is_not_swept_away(tmp_path):
    with writing(tmp_path / "slow") as process:
        write(tmp_path / "quick")
    assert process.returncode == 0 and names(tmp_path / "slow") == ["half"]
    with whole_folder(tmp_path / "outer") as new:
        write(tmp_path / "inner")
        assert new.is_dir()
    assert names(tmp_path) == ["inner", "outer", "quick", "slow"]


def test_only_scratch_folders_are_swept(tmp_path):
    for name in (".flowledger-settings/notes", "kept/new"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / ".flowledger-12345678").symlink_to(tmp_path / "kept")
    write(tmp_path / "out")
    assert names(tmp_path / ".flowledger-settings") == ["notes"]
    assert names(tmp_path / "kept") == ["new"]


@pytest.mark.parametrize("suffix", ["csv", "yaml", "parquet"])
def test_a_disk_that_fills_up(run, tmp_path, suffix):
    """There is room for half of the largest CSV file, copied rule file or trace."""
    resource = pytest.importorskip("resource")
    room = max(path.stat().st_size for path in run.rglob(f"*.{suffix}")) // 2
    opened, before = flowledger.open_run(run), resource.getrlimit(resource.RLIMIT_FSIZE)
    write(tmp_path / "out")
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        with pytest.raises(flowledger.InputError, match=r"cannot be written.*\n.*free space"):
            opened.save(tmp_path / "out", force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert names(tmp_path) == ["out", "run"] and names(tmp_path / "out") == ["whole"]


def test_a_failure_at_the_last_step_puts_the_old_folder_back(tmp_path, monkeypatch):
    rename = Path.rename

    def full(path, target):
        if path.name == "new":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return rename(path, target)

    write(tmp_path / "out")
    monkeypatch.setattr(Path, "rename", full)
    with pytest.raises(flowledger.InputError), whole_folder(tmp_path / "out", force=True):
        pass
    assert names(tmp_path) == ["out"] and names(tmp_path / "out") == ["whole"]
