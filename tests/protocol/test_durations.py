"""The durations that a plan gives, beside those of rehearsals, and what it learns from those."""

from dataclasses import replace

import pytest

from labemf import runs
from labemf.acquisition import Journal, events
from labemf.acquisition.listeners import never_blocks
from labemf.library import Library
from labemf.runs.rehearsal import plan_rehearsal
from rehearsing import CALIBRATION, DEMO, SHORT, write

SPARSE = DEMO.replace("max_wait_min = 60", "max_wait_min = 60\ninterval_s = 10")
SLOW = runs.Simulation(slow_tau_min=9.0, slow_share=0.15)


def ruled(text, rule):
    return text.replace("drift_mV_per_min = 0.01", rule)


@pytest.mark.parametrize(
    ("text", "settings", "allowed"),
    [
        (SPARSE, {}, 0.15),
        (SPARSE, {"layout": "automatic", "preset": "fast"}, 0.15),
        (ruled(SPARSE, 'rule = "change"'), {"doser": "manual"}, 0.15),
        (ruled(SHORT, 'rule = "fixed-wait"\nwait_min = 2'), {"layout": "automatic"}, 0.15),
        (ruled(SHORT, 'rule = "fixed-wait"\nwait_min = 2'), {"doser": "ne-1000"}, 0.1),
    ],
)
def test_the_plan_and_the_first_forecast_are_near_the_run(tmp_path, text, settings, allowed):
    planned, simulation = plan_rehearsal(write(tmp_path, text), runs.Simulation(**settings))
    seen = []
    result = runs.rehearse(
        planned, tmp_path / "run", simulation, listeners=[never_blocks(lambda e: seen.append(e))]
    )
    first = next(event for event in seen if isinstance(event, events.Status))
    assert planned.timetable()[1] == pytest.approx(result.bench_time_s, rel=allowed)
    assert first.time_left_s == pytest.approx(planned.timetable()[1], abs=1)


@pytest.fixture(scope="module")
def slow_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slow")
    return runs.rehearse(write(folder, SPARSE), folder / "run", SLOW)


def test_an_earlier_run_tells_how_slow_the_cell_is(labemf, tmp_path, slow_run):
    protocol = write(tmp_path, SPARSE)
    assert labemf("plan", protocol, "--json").json["bench_time_s"] < 0.7 * slow_run.bench_time_s
    found = labemf("plan", protocol, "--like", slow_run.folder, "--json").json
    assert found["bench_time_s"] == pytest.approx(slow_run.bench_time_s, rel=0.15)
    assert "from the rule alone" in labemf("plan", protocol).stdout
    assert "23 points of run" in labemf("plan", protocol, "--like", slow_run.folder).stdout
    labemf("run", write(tmp_path, CALIBRATION), "--sim", "--like", slow_run.folder, "--out", "next")
    with Journal.open(tmp_path / "next") as journal:
        assert journal.header.pace == found["waits_from"]["pace"]


def test_a_run_by_another_rule_tells_nothing(labemf, tmp_path, slow_run):
    protocol = write(tmp_path, ruled(SPARSE, 'rule = "change"'))
    said = labemf("plan", protocol, "--like", slow_run.folder, status=2).stderr
    assert "no waits that tell of the rule 'change'" in said


def test_a_real_bench_goes_by_the_latest_real_run_in_the_library(labemf, tmp_path, slow_run):
    def waits_from():
        return labemf("plan", "nacl-nano3", "--bench", "keithley-julabo", "--json").json[
            "waits_from"
        ]

    library = Library(str(tmp_path / "library.sqlite"))
    runs.sync(slow_run.folder, library)
    assert waits_from() is None
    (entry,) = library.runs()
    points = [point.as_json() for point in slow_run.points]
    for name, year in (("newer", 2021), ("older", 2020)):
        real = {"id": name, "simulated": False, "provenance": {"started_utc": f"{year}-01-01"}}
        library.store({key: entry[key] for key in entry.keys() - {"points"}} | real, points)
    assert waits_from()["source"] == "newer" and waits_from()["pace"] > 1.5


def test_a_run_learns_that_its_cell_is_not_as_expected(tmp_path):
    planned = replace(runs.load_protocol(write(tmp_path, SPARSE)), pace=2.0)
    seen = []
    result = runs.rehearse(
        planned, tmp_path / "run", listeners=[never_blocks(lambda e: seen.append(e))]
    )
    shown = [event for event in seen if isinstance(event, events.Status)]
    halfway = next(status for status in shown if status.points_done == 14)
    assert shown[0].time_left_s > 1.5 * result.bench_time_s
    assert halfway.time_left_s == pytest.approx(result.bench_time_s - halfway.time_s, rel=0.25)
