"""Skipping, redoing, changing a limit and extending. Each is a record that a resume acts on."""

from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import copy_of
from labemf import runs
from labemf.acquisition import Progress, events, never_blocks, replanning
from labemf.equilibrium import Criterion, State
from labemf.errors import InputError
from labemf.library import Library
from labemf.protocol import Add, Fill, Measure, Prime, Soak, Thermostat
from labemf.runs.starting import plan_text
from rehearsing import CALIBRATION, SHORT, once, write

QUICK = SHORT.replace("interval_s = 10", "interval_s = 30")
MORE = '[[series]]\nkind = "titration"\nsecond_salt = "KCl"\nionic_strength = 2\npoints = 2\n'


def stopped_after(folder, points, text=QUICK):
    controls = runs.Controls()
    stop = once(events.Point, controls.stop, points)
    runs.rehearse(write(folder, text), folder / "run", listeners=[stop], controls=controls)


def assert_true(result):
    assert result.complete
    for point in result.points:
        present = {salt: m for salt, m in point.reading.molality.items() if m}
        assert present == pytest.approx(result.truth_of(point).molality, rel=3e-3)
        assert point.reading.settled
    for line in result.harned:
        assert line.alpha == pytest.approx(result.true_alpha(line), abs=0.004)


def test_a_skipped_point_leaves_the_later_ones_as_planned(labemf, tmp_path):
    stopped_after(tmp_path, 4)
    labemf("tell", "run", "skip", "--reason", "<b>late</b>")
    assert_true(result := runs.resume(tmp_path / "run"))
    nitrate = [reading.molality["NaNO3"] for reading in result.readings[3:]]
    assert nitrate == pytest.approx([0, 0.55, 0.725, 0.45, 0], abs=1e-4)
    page = runs.report(tmp_path / "run").read_text(encoding="utf-8")
    assert "Changes of plan" in page and "skipped: &lt;b&gt;late" in page


def test_the_rest_of_a_series_is_skipped(labemf, tmp_path):
    stopped_after(tmp_path, 1)
    labemf("tell", "run", "skip", "series")
    result = runs.resume(tmp_path / "run")
    assert [reading.series for reading in result.readings] == ["calibration"] + ["titration"] * 6
    assert result.complete


@pytest.mark.parametrize(("after", "point", "set_aside"), [(5, [], [4, 5]), (7, [5], [4, 5, 6])])
def test_a_half_curve_is_redone(labemf, tmp_path, after, point, set_aside):
    stopped_after(tmp_path, after)
    labemf("tell", "run", "redo", *point, "--reason", "a draught")
    library = Library(str(tmp_path / "library.sqlite"))
    streamer = runs.Streamer(tmp_path / "run", library)

    def in_step(event):
        if isinstance(event, events.Truth):
            streamer.refresh()

    with closing(streamer):
        assert_true(result := runs.resume(tmp_path / "run", listeners=[never_blocks(in_step)]))
    assert [reading.number for reading in result.readings if reading.excluded] == set_aside
    assert result.harned[0].n == 6 and all(c.verdict == "passed" for c in result.checks)
    assert library.readings(result.id) == result.readings


def test_an_order_that_is_repeated_does_not_hit_twice(labemf, tmp_path):
    stopped_after(tmp_path, 5)
    labemf("library", "sync", "run")
    labemf("tell", "run", "redo", 2)
    assert "already waiting" in labemf("tell", "run", "redo", 2, status=2).stderr
    assert labemf("library", "show").stdout.count("left out") == 3
    step = runs.status(tmp_path / "run").step
    labemf("tell", "run", "skip", "--step", step)
    assert "without --step" in labemf("tell", "run", "skip", "--step", step, status=2).stderr


def test_a_finished_run_is_extended_and_redone(labemf, tmp_path):
    before = runs.readings(copy_of("six-points", tmp_path))
    assert "is complete" in labemf("tell", "run", "skip", status=2).stderr
    told = labemf("tell", "run", "extend", write(tmp_path, MORE), "--reason", "potassium too")
    assert "extended by 6 points" in told.stdout and "labemf resume" in told.stderr
    assert labemf("status", "run", "--json").json["state"] == "stopped"
    assert_true(result := runs.resume(tmp_path / "run"))
    assert [r.E_mV for r in result.readings[:6]] == [r.E_mV for r in before]
    assert (result.harned[0].second_salt, result.provenance["extensions"]) == ("KCl", [MORE])
    assert [one.kind for one in result.interruptions] == ["stop"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (MORE.replace("KCl", "NaBr"), "AgCl"),
        (MORE.replace("= 2\np", "= 7\np"), "solubility"),
        (MORE + "last_fraction = 0.9", "the cell holds"),
        (MORE.replace("points", "point"), "Did you mean 'points'"),
        (QUICK.replace("max_volume_mL = 500", "max_volume_mL = 900"), "its cell differs"),
        ("title = 'x'", "has no [[series]]"),
        ("[[series", "is not TOML"),
    ],
)
def test_an_extension_gets_the_planners_checks(labemf, tmp_path, text, says):
    points = runs.status(copy_of("six-points", tmp_path)).points
    assert says in labemf("tell", "run", "extend", write(tmp_path, text), status=2).stderr
    assert runs.status(tmp_path / "run").points == points


def test_a_limit_is_changed_and_checked(labemf, tmp_path):
    stopped_after(tmp_path, 1, CALIBRATION)
    for wrong in ("drift_mV_per_min=0", "drift=0.02", "max_wait_min=nan", "max_unsettled=1.5", "x"):
        labemf("tell", "run", "set", wrong, status=2)
    labemf("tell", "run", "set", "drift_mV_per_min=0,05")
    labemf("tell", "run", "set", "max_unsettled=3")
    result = runs.resume(tmp_path / "run")
    assert [r.rule["drift_mV_per_min"] for r in result.readings] == [0.01, 0.05, 0.05]
    assert "went from 0.01 to 0.05" in result.as_json()["changes"][0]["text"]


TWO_TEMPERATURES = (QUICK + MORE).replace("temperature_C = 25.0", "temperature_C = [25, 35]")
PLAN = plan_text(TWO_TEMPERATURES.replace("[cell]", "[cell]\nconditioning_min = 5"), "p").plan
CHANGES = {
    "point": lambda progress, _: replanning.skip_point(progress, 0, ""),
    "series": lambda progress, _: replanning.skip_series(progress, 0, ""),
    "latest": lambda progress, _: replanning.redo_half_curve(progress, 0, "", None),
    "earlier": lambda progress, n: replanning.redo_half_curve(progress, 0, "", 1 + n % 9),
    "extend": lambda progress, _: replanning.extend(progress, 0, "", PLAN, ""),
}


@given(st.dictionaries(st.integers(0, 120), st.sampled_from(list(CHANGES)), max_size=12))
def test_whatever_is_changed_and_when_each_point_gets_its_planned_solution(changes):
    """A make-believe bench keeps track of the burette and the bath, and checks every step."""
    progress, burette, bath_C, moment = Progress(PLAN), None, None, 0
    while not progress.complete:
        if name := changes.get(moment := moment + 1):
            try:
                progress.apply(CHANGES[name](progress, moment))
            except InputError:
                assert name != "extend"
        at = 0.0, progress.step
        match step := progress.step_in_hand:
            case Thermostat() | Prime() | Soak():
                bath_C = step.temperature_C if isinstance(step, Thermostat) else bath_C
                burette = step.stock if isinstance(step, Prime) else burette
                progress.apply(events.Prepared(*at))
            case Fill():
                progress.apply(events.Filled(*at, step.volume_mL))
            case Add() if not progress.in_flight:
                assert burette == step.stock
                progress.apply(events.AdditionBegun(*at, step.volume_mL, 0, None))
            case Add():
                progress.apply(events.AdditionEnded(*at, step.volume_mL, True, "counter"))
            case Measure():
                planned = {salt: m for salt, m in step.molality.items() if m}
                assert progress.contents.molality == pytest.approx(planned)
                assert bath_C == step.temperature_C
                reading = 0.0, None, None, True, 0.0, None, State.SETTLED, Criterion()
                progress.apply(events.Point(*at, step.molality, bath_C, *reading))
