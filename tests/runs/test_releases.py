"""What each release stored still opens whole, and its unfinished run can be finished."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from labemf import runs
from labemf.acquisition import Journal
from labemf.library import Library
from published import DATA

RELEASES = sorted((DATA / "releases").iterdir())
# Release 0.1.0 kept no history in a library, and no conditions in a parameter file.
after_the_first = pytest.mark.parametrize(
    "stored",
    [path for path in RELEASES if path.name != "0.1.0"],
    ids=lambda path: path.name,
    indirect=True,
)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    return json.loads((tmp_path / "expected.json").read_text(encoding="utf-8"))


# What an analysis derives may be corrected in a later release. Its key must stay.
DERIVED = {"calibration", "calibrations", "harned", "fits", "checks", "warnings", "budget"}
DERIVED |= {"ln_gamma", "u_ln_gamma", "residual_mV"}


def assert_holds(now, then):
    """All that was measured or stored is as it was. Keys may have been added since."""
    if isinstance(then, dict):
        assert now.keys() >= then.keys()
        for key in then.keys() - DERIVED:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-9) if isinstance(then, float) else then)


def test_the_journal(labemf, tmp_path, stored):
    with Journal.open(tmp_path / "run") as journal:
        assert [type(record).__name__ for record in journal.records()] == stored["records"]
        assert sum(sample.E_mV for sample in journal.samples()) == pytest.approx(stored["sum_mV"])
    assert_holds(labemf("analyse", "run", "--json").json, stored["analyse"])
    finished = labemf("resume", "run", "--json").json
    assert (finished["status"], len(finished["points"])) == ("complete", 9)


def test_the_library(labemf, stored):
    assert_holds(labemf("library", "list", "--json").json, stored["list"])
    assert_holds(labemf("library", "show", "--json").json, stored["show"])
    own = labemf("gamma", "NaBr=0.5", "NaNO3=0.5", "--parameters", "library:thesis", "--json")
    assert_holds(own.json["ln_gamma"], stored["ln_gamma"])


@after_the_first
def test_the_librarys_history(labemf, stored):
    assert_holds(labemf("library", "history", "--json").json, stored["history"])


@after_the_first
def test_the_parameter_file_keeps_its_values_covariance_and_conditions(labemf, stored):
    command = "gamma", "--parameters", "parameters.csv", "--json"
    within = labemf(*command, "NaBr=0.5", "NaNO3=0.5").json
    assert_holds(within["ln_gamma"], stored["from_file"])
    # θ adds m(NO3) θ to ln γ± of NaBr, and the file gives its variance as 8.098e-5.
    assert within["u_ln_gamma"]["NaBr"] == pytest.approx(0.5 * 8.098e-5**0.5, rel=1e-3)
    assert not any("fitted" in warning for warning in within["warnings"])
    beyond = " ".join(labemf(*command, "NaBr=2", "NaNO3=2", "--temperature", 45).json["warnings"])
    assert "fitted at 25 °C" in beyond
    assert "fitted up to I = 1 mol/kg" in beyond


def version_in(path, query):
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        return database.execute(query).fetchone()[0]


def test_the_formats_that_are_written_today_are_among_those_kept(tmp_path):
    def formats(folder):
        return (
            version_in(folder / "run" / "journal.sqlite", "PRAGMA user_version"),
            version_in(folder / "library.sqlite", "SELECT version_num FROM alembic_version"),
        )

    runs.rehearse("log", tmp_path / "run")
    assert Library(str(tmp_path / "library.sqlite")).runs() == []
    assert formats(tmp_path) in map(formats, RELEASES)
