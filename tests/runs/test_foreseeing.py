"""What a plan promises before anything is weighed, and the shorter plan that promises as much."""

import pytest

from cases import NUMBERS, rehearsed
from labemf import runs
from rehearsing import DEMO, write


def test_the_foreseen_uncertainties_are_those_of_the_run(labemf):
    expected = labemf("plan", NUMBERS / "two-strengths.toml", "--json").json["expected"]
    result = runs.analyse(rehearsed("two-strengths", seed=2, preset="rough"))
    found = {f"u_{name}": result.fits[0].fit.parameters[name].u for name in ("theta", "psi")}
    found["u_alpha"] = max(line.u_alpha for line in result.harned)
    assert {key: expected[key] for key in found} == pytest.approx(found, rel=0.2)


def test_what_limits_them_is_named(labemf, tmp_path):
    protocol = write(tmp_path, DEMO + "[uncertainty]\nselectivity = 0.05")
    assert "Its largest part is selectivity" in labemf("plan", protocol).stdout
    assert labemf("plan", protocol, "--json").json["visits"] == 4


@pytest.mark.parametrize("name", ["calibration", "log", "uspenskaya"])
def test_without_a_titration_nothing_is_promised_or_shortened(labemf, tmp_path, name):
    assert labemf("plan", name, "--json").json["expected"]["u_alpha"] is None
    assert "no titration" in labemf("plan", name, "--shorten", "short.toml", status=2).stderr
    assert not (tmp_path / "short.toml").exists()


def test_a_shortened_protocol_keeps_its_uncertainties_checks_and_comments(labemf, tmp_path):
    protocol = write(tmp_path, "# ours\n" + DEMO.replace("max_wait_min = 60", "interval_s = 30"))
    whole = labemf("plan", protocol, "--json").json
    short = labemf("plan", protocol, "--shorten", "short.toml", "--json").json
    assert short == labemf("plan", "short.toml", "--json").json
    assert short["bench_time_s"] < 0.7 * whole["bench_time_s"]
    for key in whole["expected"]["limited_by"]:
        assert short["expected"][key] <= 1.2 * whole["expected"][key]
    assert (tmp_path / "short.toml").read_text(encoding="utf-8").startswith("# ours")
    result = runs.rehearse(tmp_path / "short.toml", tmp_path / "run")
    assert [check.name for check in result.checks if check.verdict != "passed"] == ["E0 at I = 1"]
    assert "check of E0" in labemf("plan", protocol, "--shorten", "short.toml").stderr
