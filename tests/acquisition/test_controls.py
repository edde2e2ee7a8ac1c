"""The operator's buttons, as the loop heeds them."""

import math

import pytest

from labemf import runs
from labemf.acquisition import Journal, carry_out, events, replanning
from labemf.acquisition.listeners import never_blocks
from labemf.bench.simulated import Simulation
from rehearsing import CALIBRATION, once, rehearsal, write


def test_waiting_longer_holds_back_a_point_that_has_settled(tmp_path):
    plain = runs.rehearse(write(tmp_path, CALIBRATION), tmp_path / "a").points[0].reading
    controls = runs.Controls()

    @never_blocks
    def just_before(event):
        if isinstance(event, events.Sample) and event.time_s == plain.time_s:
            controls.order("wait longer", event.step)

    held = runs.rehearse(
        tmp_path / "protocol.toml", tmp_path / "b", listeners=[just_before], controls=controls
    )
    assert held.points[0].reading.wait_s == pytest.approx(plain.wait_s + 600, abs=11)


def test_a_forced_point_is_marked_everywhere_and_a_late_click_hits_no_other(tmp_path, labemf):
    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        run.listeners.append(once(events.Sample, lambda: run.controls.order("accept now", 3), 40))
        run.listeners.append(once(events.Point, lambda: run.controls.order("accept now", 3)))
        carry_out(run)
    result = labemf("analyse", "run", "--json").json
    assert [(p["settled"], p["forced"]) for p in result["points"]] == [
        (False, True),
        *[(True, False)] * 2,
    ]
    assert "Forced, and fitted all the same: point 1." in " ".join(result["warnings"])
    labemf("export", "run")
    assert labemf("calibrate", "run/points.csv", "--json").json["points"][0]["forced"]


def test_the_last_point_is_measured_again_while_its_solution_is_in_the_cell(tmp_path):
    def pause():
        run.controls.paused = True
        run.controls.order("measure again", run.progress.step)

    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        run.listeners.append(lambda e: isinstance(e, events.Status) and e.can_repeat and first(e))
        first = once(events.Status, pause)
        assert carry_out(run) is None
    with Journal.open(tmp_path / "run") as journal:
        old, new, *_ = [r for r in journal.records() if isinstance(r, events.Point)]
    result = runs.analyse(tmp_path / "run")
    assert (len(result.points), len(sim.ledger), result.points[0].reading.E_mV) == (3, 2, new.E_mV)
    assert f"Point 1 was measured again. It had been {old.E_mV:.3f} mV." in result.warnings


def test_a_pause_outlasts_electrodes_that_are_lifted_out(tmp_path):
    def lift_out():
        run.controls.paused, sim.faults["voltmeter"].rates["overflow"] = True, 1

    def sleep_and_put_back(seconds):
        sleep(seconds)
        if sim.now_s() > 6000:
            sim.faults["voltmeter"].rates.clear()
            run.controls.paused = False

    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        sleep, sim.sleep = sim.sleep, sleep_and_put_back
        run.listeners.append(once(events.Sample, lift_out, 5))
        assert carry_out(run) is None
        assert run.progress.paused_s > 3600
        assert all(point.settled for point in run.progress.points)


def test_a_weight_comes_from_the_balance_unless_it_is_typed(tmp_path):
    class Person:
        typed = iter(["", "", "150"])

        def ask(self, prompt, meanwhile):
            meanwhile()
            return prompt.answer_from(next(self.typed))

    simulation = Simulation(doser="manual", balance="mt-sics")
    result = runs.rehearse(
        write(tmp_path, CALIBRATION), tmp_path / "run", simulation, operator=Person()
    )
    with Journal.open(tmp_path / "run") as journal:
        assert [r.by for r in journal.records() if isinstance(r, events.AdditionEnded)] == [
            "balance",
            "operator",
        ]
    last = result.points[-1]
    assert last.reading.molality == pytest.approx(result.truth_of(last).molality, rel=2e-3)


def skipping_in_a_pause(run, sim, nth_sample, then_s):
    """Pause at that sample, skip the point a minute later, and go on `then_s` after that."""
    sleep, due = sim.sleep, {}

    def pause():
        run.controls.paused = True
        due.update(skip=sim.now_s() + 60, go_on=sim.now_s() + 60 + then_s)

    def sleep_and_steer(seconds):
        sleep(seconds)
        if seconds and sim.now_s() >= due.get("skip", math.inf):
            del due["skip"]
            run.controls.errands.append(
                lambda: run.emit(replanning.skip_point(run.progress, run.time_s, "a test"))
            )
        if seconds and sim.now_s() >= due.get("go_on", math.inf):
            run.controls.paused = False

    sim.sleep = sleep_and_steer
    run.listeners.append(once(events.Sample, pause, nth_sample))
    assert carry_out(run) is None
    steering = events.Paused | events.Continued | events.Replanned
    return [type(one) for one in run.journal.records() if isinstance(one, steering)]


@pytest.mark.parametrize("then_s", [0, 300])
def test_a_skip_does_not_end_a_pause(tmp_path, then_s):
    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        told = skipping_in_a_pause(run, sim, 5, then_s)
        assert told == [events.Paused, events.Replanned, events.Continued]
        assert run.progress.paused_s == pytest.approx(60 + then_s, abs=20)


def test_a_pause_ends_with_the_run_if_its_last_point_is_skipped(tmp_path):
    text = CALIBRATION[: CALIBRATION.index("[[series]]")] + '[[series]]\nkind="log"\nmolality=0.1'
    with rehearsal(tmp_path, text) as (run, sim):
        told = skipping_in_a_pause(run, sim, 5, math.inf)
    assert told == [events.Paused, events.Replanned, events.Continued]
