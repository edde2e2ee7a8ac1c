"""A stranger's machine: its shell, its console, its paths, and a file that Excel holds open."""

import os
import subprocess
import sys
from pathlib import Path

import labemf as package
from rehearsing import CALIBRATION, write


def shell(*arguments, **variables):
    command = [sys.executable, "-m", "labemf", *arguments]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, check=True
    ).stdout


def test_init_gives_files_that_work_and_overwrites_nothing(labemf, tmp_path):
    labemf("init", "my lab", "--protocol", "calibration")
    assert labemf("plan", "my lab/protocol.toml", "--json").json["points"] == 5
    (bench := tmp_path / "my lab" / "bench.toml").write_text("mine", encoding="utf-8")
    assert "is there already" in labemf("init", "my lab", status=2).stderr
    assert bench.read_text(encoding="utf-8") == "mine"


def test_the_version_and_the_shells_completion():
    assert shell("--version").decode().split() == ["labemf", package.__version__]
    completed = shell(_LABEMF_COMPLETE="complete_bash", COMP_WORDS="labemf run nac", COMP_CWORD="2")
    assert completed.split() == [b"nacl-nano3"]


def test_a_console_that_cannot_print_gamma():
    assert b"ln gamma+/- NaCl" in shell("gamma", "NaCl=1", PYTHONIOENCODING="ascii")
    assert b"gamma\xb1" in shell("harned", "--help", PYTHONIOENCODING="cp1252")


def test_odd_paths_and_an_export_that_is_held_open(labemf, tmp_path, monkeypatch):
    folder, library = "Zoë's données/série #1 100%?", "bibliothèque 50%?.sqlite"
    labemf("run", write(tmp_path, CALIBRATION), "--sim", "--out", folder, "--library", library)
    assert labemf("library", "list", "--library", library, "--json").json["runs"][0]["points"] == 3
    (export := tmp_path / folder / "points.csv").write_bytes(b"old")

    def held(*_):  # what Windows says of a file that another program has open
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held)
        assert "such as Excel" in labemf("export", folder, status=2).stderr
    assert export.read_bytes() == b"old"
    assert not list(export.parent.glob(".points*"))
    labemf("export", folder)
    assert labemf("calibrate", export, "--json").json["n"] == 3
