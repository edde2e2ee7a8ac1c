"""What each release stored still opens whole, and its unfinished run can be finished."""

import json
import shutil

import pytest

from labemf.acquisition import Journal
from published import DATA


@pytest.fixture(params=sorted((DATA / "releases").iterdir()), ids=lambda path: path.name)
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
