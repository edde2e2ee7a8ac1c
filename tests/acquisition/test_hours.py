"""A run that cannot succeed says so early, and its results tell of every break."""

import sqlite3
import time
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from labemf import runs
from labemf.acquisition import carry_out, events
from labemf.bench import RealClock, roles
from labemf.errors import RunStopped
from labemf.protocol import outlook
from rehearsing import CALIBRATION, SHORT, Person, once, rehearsal

SLOW = CALIBRATION.replace("interval_s = 10", "interval_s = 20").replace("1.0]", "0.7, 1.0]")


def followed(run, *kinds):
    seen, notices = [], []
    run.listeners.append(lambda event: isinstance(event, kinds) and seen.append(event))
    run.bench.notify = notices.append
    return seen, notices


def with_warm_probe(sim, role="monitor", by_C=0.3):
    instrument = sim.instruments[role]
    name, probe = next((k, v) for k, v in vars(instrument).items() if v == sim._rig.probe_C)
    setattr(instrument, name, lambda: probe() + by_C)


def test_a_probe_that_disagrees_is_named_in_the_first_wait_and_can_be_offset(tmp_path):
    with rehearsal(tmp_path, SLOW) as (run, sim):
        with_warm_probe(sim)
        seen, notices = followed(run, events.BathReady, events.Hindered, events.Point)
        Person(sim, "cure")
        assert carry_out(run) is None
    ready, hindered, *_ = seen
    assert (hindered.cause, hindered.off_C) == ("probe", 0.3)
    assert hindered.time_s - ready.time_s < 20 * 60
    assert any("probe_offset_C = 0.30" in notice for notice in notices)
    result = runs.analyse(tmp_path / "run")
    assert [reading.settled for reading in result.readings] == [False, True, True, True]
    assert result.readings[-1].temperature_C == pytest.approx(25)


def test_a_probes_offset_can_be_in_the_bench_file(tmp_path):
    def offset(text):
        return text.replace("[monitor]", "[monitor]\nprobe_offset_C = 0.3")

    with rehearsal(tmp_path, CALIBRATION, offset) as (run, sim):
        with_warm_probe(sim)
        carry_out(run)
    assert all(point.settled for point in run.progress.points)


def test_the_voltmeters_own_probe_counts(tmp_path):
    with rehearsal(tmp_path, SLOW, voltmeter="orion-star", monitor="none") as (run, sim):
        with_warm_probe(sim, "voltmeter", 6)
        Person(sim, "stop")
        assert "The probe reads +6.00 °C from the bath" in carry_out(run)
    assert [(p.temperature_C, p.settled) for p in run.progress.points] == [(31, False)] * 2
    assert len(sim.ledger) == 1


@pytest.mark.parametrize(
    ("sickness", "cause", "limits"),
    [({"drift_mV_per_h": 2.4}, "drift", (0.05, 0.1)), ({"noise_mV": 1.5}, "noise", (0.02, 0.5))],
)
def test_a_cell_that_cannot_meet_the_limit_says_which_it_could(tmp_path, sickness, cause, limits):
    with rehearsal(tmp_path, SLOW, **sickness) as (run, sim):
        seen, notices = followed(run, events.Hindered, events.Point, events.Doubted)
        Person(sim, "cure")
        carry_out(run)
    assert (type(seen[0]), seen[0].cause) == (events.Hindered, cause)
    assert limits[0] <= seen[0].limit_mV_per_min <= limits[1]
    assert any("It could meet drift_mV_per_min" in notice for notice in notices)
    assert not any(isinstance(event, events.Doubted) for event in seen)
    assert run.progress.points[-1].settled
    assert "drift_mV_per_min went from 0.01" in " ".join(runs.analyse(tmp_path / "run").warnings)


@pytest.mark.parametrize("most", [1, 3])
def test_nothing_is_added_after_unsettled_points_until_somebody_decides(tmp_path, most):
    text = SLOW.replace("max_wait_min = 60", f"max_wait_min = 6\nmax_unsettled = {most}")
    with rehearsal(tmp_path, text, drift_mV_per_h=3) as (run, sim):
        ask = sim.ask

        def nobody_decides(prompt, _=None):
            if prompt.choices:
                raise RunStopped("Nobody.")
            return ask(prompt)

        sim.ask = nobody_decides
        assert "did not settle" in carry_out(run)
        assert len(sim.ledger) == most - 1
        sim.ask = ask  # the simulator's operator goes on
        assert carry_out(run) is None


def test_the_operator_is_asked_before_the_wait_for_the_bath(tmp_path):
    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        seen, _ = followed(run, events.Filled, events.BathReady, events.Sample)
        carry_out(run)
    assert [type(event) for event in seen[:3]] == [events.Filled, events.BathReady, events.Sample]
    assert seen[0].time_s < 300 < 900 < seen[1].time_s


def test_the_time_left_starts_as_the_plans_and_learns(tmp_path):
    text = SHORT.replace("max_wait_min = 60", 'rule = "fixed-wait"\nwait_min = 5')
    with rehearsal(tmp_path, text) as (run, _):
        seen, _ = followed(run, events.Status)
        carry_out(run)
        planned_s = outlook.timetable(run.protocol, run.progress.plan)[1]
    assert seen[0].time_left_s == pytest.approx(planned_s, abs=1)
    halfway = seen[len(seen) // 2]
    assert halfway.time_left_s == pytest.approx(seen[-1].time_s - halfway.time_s, rel=0.2)


@pytest.mark.parametrize(("wall_s", "monotonic_s"), [(3600, 0), (3600, 3600), (-3600, 0)])
def test_the_real_clock_notices_a_sleep(monkeypatch, wall_s, monotonic_s):
    now = SimpleNamespace(wall=time.time(), monotonic=10.0)

    def sleep(_):
        now.wall, now.monotonic = now.wall + wall_s, now.monotonic + monotonic_s

    clocks = {"time": lambda: now.wall, "monotonic": lambda: now.monotonic, "sleep": sleep}
    monkeypatch.setattr(roles, "time", SimpleNamespace(**clocks))
    clock = RealClock()
    clock.sleep(0)
    assert clock.standstills_s() == pytest.approx((max(0, wall_s - monotonic_s), monotonic_s))
    assert clock.standstills_s() == (0, 0)


def test_a_point_is_not_taken_from_readings_before_a_sleep(tmp_path):
    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        seen, _ = followed(run, events.Slept, events.Point)
        slept = once(
            events.Sample, lambda: run.record(events.Slept, seconds=7200, in_bench_time=False), 30
        )
        run.listeners.append(slept)
        carry_out(run)
    assert seen[1].time_s - seen[1].wait_s >= seen[0].time_s
    result = runs.analyse(tmp_path / "run")
    assert result.readings[0].elapsed_s == result.readings[0].time_s + 7200
    assert "The computer slept, or its clock was put forward, for 2 h" in " ".join(result.warnings)


def test_stops_pauses_and_faults_appear_with_their_length(labemf, tmp_path):
    def pause():
        run.controls.paused = True
        sim._rig.clock.after(600, lambda: setattr(run.controls, "paused", False))

    def unplug():
        sim.faults["voltmeter"].rates["disconnect"] = 1
        sim._rig.clock.after(50, sim.faults["voltmeter"].rates.clear)

    with rehearsal(tmp_path, CALIBRATION, timeout_s=0.25) as (run, sim):
        run.listeners += [once(events.Sample, pause, 3), once(events.Sample, unplug, 80)]
        run.listeners.append(once(events.Point, run.controls.stop, 2))
        carry_out(run)
        run.controls = runs.Controls()
        carry_out(run)
    with sqlite3.connect(
        tmp_path / "run" / "journal.sqlite"
    ) as journal:  # as a real run, overnight
        journal.execute("UPDATE header SET data = json_set(data, '$.simulated', json('false'))")
        rows = journal.execute("SELECT id, kind, json_extract(data, '$.time_s') FROM records")
        connections = 0
        for row, kind, time_s in rows.fetchall():
            connections += kind == "Connected"
            utc = datetime(2026, 1, 1) + timedelta(seconds=time_s, hours=14 * (connections > 1))
            journal.execute("UPDATE records SET utc = ? WHERE id = ?", [utc.isoformat(), row])
    found = labemf("analyse", "run", "--json").json["interruptions"]
    lengths_s = {one["kind"]: one["length_s"] for one in found}
    assert lengths_s.keys() == {"pause", "fault", "stop"}
    assert (lengths_s["pause"], lengths_s["stop"]) == pytest.approx((600, 14 * 3600), abs=30)
    assert 0 < lengths_s["fault"] < 120
    assert "stopped for 14 h" in labemf("analyse", "run").stdout
    assert "stopped for 14 h" in runs.report(tmp_path / "run").read_text(encoding="utf-8")


def test_a_healthy_cell_that_is_nearly_there_is_not_called_too_noisy(tmp_path):
    with rehearsal(
        tmp_path, SLOW.replace("[0.1, 0.4, 0.7, 1.0]", "[0.1, 0.3, 1]"), seed=1016, preset="rough"
    ) as (run, _):
        seen, _ = followed(run, events.Hindered, events.Point)
        run.listeners.append(once(events.Point, run.controls.stop))
        carry_out(run)
    assert [(type(event), event.wait_s > 900) for event in seen] == [(events.Point, True)]
