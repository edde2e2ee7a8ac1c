"""The operator's hours: in a plan, in the order of work, and in a run that waits overnight."""

import re
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labemf import runs
from labemf.acquisition import carry_out, events
from labemf.acquisition.listeners import never_blocks
from labemf.files.hours import DAY_S, WEEK_S, Hours, by_the_clock, moment_s
from labemf.protocol import Measure
from rehearsing import SHORT, rehearsal, write

OFFICE = "Mon-Fri 09:00-17:00"
BY_THE_HOUR = SHORT.replace("max_wait_min = 60", 'rule = "fixed-wait"\nwait_min = 55').replace(
    "interval_s = 10", "interval_s = 30"
)
ALONE = BY_THE_HOUR[: BY_THE_HOUR.index("[[series]]")]


def titration(ionic_strength, points):
    return (
        '[[series]]\nkind = "titration"\nsecond_salt = "NaNO3"  # ours\n'
        f"ionic_strength = {ionic_strength}\npoints = {points}\n"
    )


def solutions(planned):
    points = (step for step in planned.plan.steps if isinstance(step, Measure))
    return Counter((step.temperature_C, step.curve, str(step)) for step in points)


@pytest.mark.parametrize(
    ("hours", "asked", "comes"),
    [
        (OFFICE, "Tue 16:59", "Tue 16:59"),
        (OFFICE, "Tue 17:01", "Wed 09:00"),
        (OFFICE, "Fri 18:00", "Mon 09:00"),
        ("9:00 - 17:00", "Fri 18:00", "Sat 09:00"),
        ("mon,wednesday 09:00-12:00, 13:00-17:00", "Wed 12:30", "Wed 13:00"),
        (f"{OFFICE}; Sat 10:00-11:00", "Fri 18:00", "Sat 10:00"),
        ("Sat-Sun 22:00-06:00", "Mon 05:00", "Mon 05:00"),
        ("Sat-Mon 22:00-06:00", "Tue 07:00", "Sat 22:00"),
    ],
)
def test_when_the_operator_next_comes(hours, asked, comes):
    at_s = moment_s(asked)
    assert by_the_clock(at_s + Hours.typed(hours).wait_s(at_s)) == comes


@given(st.integers(0, int(3 * WEEK_S)))
def test_a_wait_ends_within_the_hours(at_s):
    hours = Hours.typed(OFFICE)
    day, of_day_s = divmod((at_s + hours.wait_s(at_s)) % WEEK_S, DAY_S)
    assert day <= 4 and 9 * 3600 <= of_day_s <= 17 * 3600
    assert hours.wait_s(at_s) < 64 * 3600


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--hours", "9-5"], "'9-5' cannot be read as hours"),
        (["--hours", "09:00-09:00"], "holds no time"),
        (["--start", "tomorrow"], "cannot be read as a time"),
        (["--sim-set", "hours=Mon"], "--sim-set: 'Mon' cannot be read as hours"),
        (["--sim-set", "start=Mon 09:00"], "start has no effect"),
        (["--reorder", "new.toml", "--shorten", "short.toml"], "Give them, as in --hours"),
    ],
)
def test_bad_hours_get_one_message(labemf, tmp_path, options, said):
    assert said in labemf("plan", write(tmp_path), *options, status=2).stderr
    assert not list(tmp_path.glob("[ns]*.toml"))


def test_visits_fall_within_the_hours_of_the_bench_file(labemf, tmp_path):
    bench = f'{runs.Simulation().file_text()}[operator]\nhours = "{OFFICE}"\n'
    options = ("--bench", write(tmp_path, bench, "bench.toml"), "--start", "Fri 15:00")
    protocol = write(tmp_path, BY_THE_HOUR)
    found = labemf("plan", protocol, *options, "--json").json
    clocks = [found["steps"][step - 1]["clock"] for step in found["visit_steps"]]
    assert clocks[:2] == ["Fri 15:00", "Mon 09:00"] and len(clocks) == found["visits"] == 4
    assert "Mon 09:00 (day 4)  step" in labemf("plan", protocol, *options).stdout


def test_the_longest_stretch_alone_is_moved_to_the_night(labemf, tmp_path):
    protocol = write(tmp_path, ALONE + titration(1, 12) + titration([2, 3], 1))
    hours = ("--hours", "09:00-17:00", "--start", "Mon 09:00", "--json")
    before = labemf("plan", protocol, *hours).json
    assert "--reorder FILE" in before["warnings"][-1]
    after = labemf("plan", protocol, *hours, "--reorder", "new.toml").json
    assert after == labemf("plan", "new.toml", *hours).json
    assert not after["warnings"] and after["bench_time_s"] < before["bench_time_s"] - 3600
    old, new = runs.load_protocol(protocol), runs.load_protocol(tmp_path / "new.toml")
    assert new.protocol.series[0].points == 1
    assert solutions(new) == solutions(old) and new.text.count("# ours") == 3


def test_no_titration_passes_a_calibration(tmp_path):
    calibration = '[[series]]\nkind = "calibration"\nmolality = [0.1, 0.4, 1]\n'
    text = ALONE + calibration + titration([1, 2], 9) + calibration + titration([3, 4], 1)
    protocol = write(tmp_path, text, temperature_C=[25, 35])
    planned = runs.within_hours(runs.load_protocol(protocol), OFFICE, "Mon 09:00")
    better = runs.reorder(planned)
    strengths = [getattr(series, "ionic_strength", [0])[0] for series in better.protocol.series]
    assert (strengths[0], sorted(strengths[1:3]), strengths[3]) == (0, [1, 2], 0)
    assert better is not planned and solutions(better) == solutions(planned)


def test_a_parting_that_no_order_avoids_is_said(labemf, tmp_path):
    protocol = write(tmp_path, ALONE + titration(1, 10))
    options = ("--sim-set", "doser=manual", "--hours", OFFICE, "--start", "Mon 09:00", "--json")
    said = labemf("plan", protocol, *options, "--reorder", "new.toml").json["warnings"]
    assert "from their pure-salt reference" in said[0] and "No order was found" in said[-1]


@pytest.mark.parametrize(("own", "partings"), [("true", 0), ("false", 1)])
def test_a_night_between_half_curves_parts_them_if_they_share_a_reference(
    labemf, tmp_path, own, partings
):
    protocol = write(tmp_path, f"{ALONE}{titration(1, 3)}second_reference = {own}")
    found = labemf("plan", protocol, "--hours", OFFICE, "--start", "Mon 15:00", "--json").json
    assert sum("pure-salt reference" in warning for warning in found["warnings"]) == partings


def test_a_run_waits_overnight_as_planned_and_says_what_that_did(labemf, tmp_path):
    protocol = write(tmp_path, ALONE + titration(1, 3))
    settings = [f"hours={OFFICE}", "start=Mon 12:00", "drift_mV_per_h=0.1"]
    options = [word for setting in settings for word in ("--sim-set", setting)]
    plan = labemf("plan", protocol, *options, "--json").json
    run = labemf("run", protocol, "--sim", *options, "--out", "run", "--json").json
    assert run["bench_time_s"] == pytest.approx(plan["bench_time_s"], abs=60)
    (night,) = run["interruptions"]
    hours = night["length_s"] / 3600
    assert night["kind"] == "wait" and 13 < hours < 15
    (said,) = (warning for warning in run["warnings"] if "for the operator" in warning)
    assert abs(float(re.search(r"by (\S+) mV", said)[1])) == pytest.approx(0.1 * hours, rel=0.1)
    assert f"{0.5 * hours:.1f} g" in said and "before and after count on the same E0" in said
    assert "parts points of the half-curve from NaNO3" in plan["warnings"][0]
    *_, before, after = runs.readings(tmp_path / "run")
    assert after.elapsed_s - before.elapsed_s > night["length_s"]
    by_day = labemf("plan", protocol, "--json").json["expected"]
    assert plan["expected"]["u_alpha"] > 1.1 * by_day["u_alpha"]


def test_the_order_that_was_written_parts_nothing_and_gives_the_true_alpha(tmp_path):
    simulation = runs.Simulation(hours=OFFICE, start="Mon 13:30")
    planned = runs.load_protocol(write(tmp_path, ALONE + titration(1, 3)))
    better = runs.reorder(runs.within_hours(planned, OFFICE, "Mon 13:30"))
    seen = []
    result = runs.rehearse(
        better, tmp_path / "run", simulation, listeners=[never_blocks(lambda e: seen.append(e))]
    )
    forecast = next(event for event in seen if isinstance(event, events.Status))
    assert forecast.time_left_s == pytest.approx(result.bench_time_s, abs=150)
    (night,) = result.interruptions
    assert "do not count on the same E0" in night.cause
    (line,) = result.harned
    assert line.alpha == pytest.approx(result.true_alpha(line), abs=2 * line.u_alpha)


def test_a_run_that_is_stopped_in_the_night_has_noted_the_wait(tmp_path):
    with rehearsal(tmp_path, ALONE + titration(1, 1), hours=OFFICE, start="Mon 16:30") as (run, _):
        run.listeners.append(lambda event: event.time_s > 6 * 3600 and run.controls.stop())
        assert carry_out(run)
        (stood,) = (one for one in run.journal.records() if isinstance(one, events.Stood))
    assert stood.seconds == pytest.approx(3.6 * 3600, abs=60)
