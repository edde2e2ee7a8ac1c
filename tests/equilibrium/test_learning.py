"""Learning the electrodes, on curves whose true drift is known in closed form, and in runs."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labemf import runs
from labemf.acquisition import Controls, Journal, events
from labemf.acquisition.learning import experience_for, sees_step
from labemf.acquisition.progress import Progress
from labemf.equilibrium import Criterion, DriftWatch, Experience, replay
from labemf.equilibrium.heading import u_for_a_step_mV
from labemf.runs.outputs import settling
from outside import TRACES, needs_traces
from rehearsing import CALIBRATION, SHORT, once, write
from relaxations import RIGHT_S, relaxing, trace

FAST = runs.Simulation(preset="fast", seed=1)


def quick(t):
    return 200 - 5 * np.exp(-t / 0.3) - 0.03 * np.exp(-t / 0.7)


def pausing(t):
    """Still from about 2 to 9 min, then on by 0.6 mV, and at rest after 20 min."""
    return quick(t) + 0.3 * (1 - np.cos(np.pi * np.clip((t - 9) / 11, 0, 1)))


def wait(readings, experience, to_the_end=False, saw_step=True):
    """The first verdict that accepts, or else the last, and what was learnt."""
    watch = DriftWatch(experience=experience)
    for reading in readings:
        if (verdict := watch.add(*reading)).settled and not to_the_end:
            break
    return verdict, watch.learnt(saw_step)


@cache
def taught(curve=quick, waits=6, saw_step=True, **options):
    experience = Experience()
    for seed in range(100, 100 + waits):
        readings = trace(curve, minutes=30, seed=seed, **options)
        experience = wait(readings, experience, saw_step=saw_step)[1]
    return experience


@pytest.mark.parametrize("seed", range(3))
def test_quick_electrodes_that_are_known_wait_less(seed):
    readings = trace(quick, seed=seed)
    verdict, _ = wait(readings, taught())
    assert verdict.waited_s < 0.75 * replay(readings).waited_s
    assert verdict.E_mV == pytest.approx(200, abs=2 * verdict.u_E_mV)


@pytest.mark.parametrize(
    "experience",
    [
        Experience,
        lambda: taught(waits=1),
        lambda: taught().distrusted(),
        lambda: taught().forgotten(),
        lambda: taught(saw_step=False),
    ],
)
def test_experience_that_is_not_borne_out_shortens_no_wait(experience):
    readings = trace(quick)
    assert wait(readings, experience())[0].waited_s >= replay(readings).waited_s


@pytest.mark.parametrize("seed", range(3))
def test_it_is_dropped_in_the_very_wait_in_which_the_electrodes_turn_slow(seed):
    readings = trace(relaxing, seed=seed)
    verdict, after = wait(readings, taught())
    assert verdict.waited_s >= replay(readings).waited_s > RIGHT_S
    assert (taught().waits, after.waits) == (6, 1)


def test_it_is_dropped_when_the_noise_rises():
    readings = trace(quick, noise_mV=0.02)
    verdict, after = wait(readings, taught())
    assert verdict.waited_s >= replay(readings).waited_s
    assert (after.waits, after.noise_mV) == (1, pytest.approx(0.02, rel=0.2))


def test_steps_too_small_to_show_a_relaxation_leave_the_electrodes_believed_quick():
    experience = taught()
    for seed in range(12):
        readings = trace(lambda t: 200 - 0.05 * np.exp(-t / 0.3), minutes=30, seed=seed)
        experience = wait(readings, experience)[1]
    before, after = (one.beliefs["time constant"]["under 1 min"] for one in (taught(), experience))
    assert after > 0.9 * before > 0.3


def test_the_uncertainty_covers_a_relaxation_that_passes_for_a_baseline():
    def lingering(t):
        """It drifts by at most 0.0075 mV/min, yet has 0.1 mV to go after 8 min."""
        return quick(t) - 0.15 * np.exp(-t / 20)

    for seed in range(8):
        verdict, _ = wait(trace(lingering, seed=seed), taught(lingering))
        assert verdict.settled
        assert verdict.E_mV == pytest.approx(200, abs=1.5 * verdict.u_E_mV)


def test_replies_that_come_a_little_early_delay_no_point():
    def accepted_s(early_s):
        watch = DriftWatch(Criterion(temperature_C=25), experience=taught())
        for time_s, E_mV in trace(quick, noise_mV=0.003):
            cell_C = 24.8 if time_s < 150 else 25.0
            if watch.add(
                time_s - early_s * (time_s % 20 == 10 and time_s > 200), E_mV, cell_C
            ).settled:
                return time_s
        pytest.fail("It never settled.")

    assert accepted_s(early_s=0.01) == accepted_s(early_s=0)


def test_a_coarse_display_gains_nothing():
    readings = trace(quick, decimals=1)
    assert wait(readings, taught(decimals=1))[0].waited_s >= replay(readings).waited_s


@pytest.mark.parametrize(("creep", "kind"), [(0.02, "creeping up"), (-0.02, "creeping down")])
def test_a_creep_that_starts_is_not_accepted_and_is_remembered(creep, kind):
    verdict, after = wait(trace(lambda t: quick(t) + creep * t, minutes=30), taught())
    assert not verdict.settled
    assert after.beliefs["baseline"][kind] > 0.9


def test_a_cell_that_has_paused_is_not_accepted_in_its_next_pause():
    _, wary = wait(trace(pausing, minutes=30), taught(), to_the_end=True)
    assert 7 * 60 < wary.hold_s < 13 * 60
    again = trace(pausing, seed=1)
    assert wait(again, taught())[0].E_mV == pytest.approx(200, abs=0.03)
    assert wait(again, wary)[0].E_mV == pytest.approx(200.6, abs=0.03)
    assert wary.forgotten().hold_s == wary.hold_s
    for seed in range(12):
        wary = wait(trace(quick, minutes=30, seed=seed), wary)[1]
    assert wary.hold_s == 0


@pytest.mark.parametrize(
    "curve",
    [lambda t: quick(t) + 0.5 * (t > 10), lambda t: quick(t) + 2 * np.exp(-t / 5), relaxing],
    ids=["knock", "overshoot", "plain"],
)
def test_other_movements_are_no_pause(curve):
    assert wait(trace(curve, minutes=30), taught(), to_the_end=True)[1].hold_s == 0


@needs_traces
def test_a_real_electrode_that_pauses_is_not_accepted_once_it_is_known():
    """From 8 to 16 min after its second step it stands still, and then moves by 0.9 mV."""
    rows = np.loadtxt(TRACES / "ise" / "scise_R120.csv", delimiter=",", skiprows=1).tolist()
    first, second = [r for r in rows if 270 <= r[0] < 2080], [r for r in rows if r[0] >= 2080]
    verdict, after = wait(second, wait(first, Experience())[1])
    assert not verdict.settled
    assert after.hold_s > 7 * 60


@given(
    st.lists(st.tuples(st.floats(0, 100), st.floats() | st.floats(-1, 1)), min_size=30, max_size=80)
)
def test_no_readings_can_spoil_what_is_learnt(steps):
    times = np.cumsum([dt for dt, _ in steps]).tolist()
    _, after = wait(zip(times, (E for _, E in steps), strict=True), taught(), to_the_end=True)
    assert all(map(math.isfinite, (after.noise_mV, after.hold_s, *after.wander_mV)))
    for belief in after.beliefs.values():
        assert sum(belief.values()) == pytest.approx(1, abs=1e-3)


def points_of(folder):
    with Journal.open(folder) as journal:
        return journal.progress().points


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    """A run on quick electrodes that was stopped after its fifth point."""
    folder, controls = tmp_path_factory.mktemp("learning"), Controls()
    stop = once(events.Point, controls.stop, nth=5)
    first = runs.rehearse(write(folder), folder / "run", FAST, listeners=[stop], controls=controls)
    assert len(first.points) == 5
    runs.resume(folder / "run")
    return folder / "run"


def test_a_resumed_run_goes_on_with_what_it_had_learnt(resumed):
    points = points_of(resumed)
    assert points[4].learnt[0].waits >= 2
    assert points[5].experience == points[4].learnt


def test_a_point_is_replayed_with_the_experience_that_it_was_judged_with(resumed):
    mattered = 0
    for index in range(len(points_of(resumed))):
        point, readings = settling(resumed, index)
        watch, alone = DriftWatch(experience=point.experience[0]), DriftWatch()
        verdicts = [verdict for *_, verdict in readings]
        assert verdicts == [watch.add(time_s, E_mV) for time_s, E_mV, _ in readings]
        mattered += verdicts != [alone.add(time_s, E_mV) for time_s, E_mV, _ in readings]
    assert mattered


def test_a_protocol_switches_learning_off(resumed, tmp_path):
    text = SHORT.replace("[equilibrium]", "[equilibrium]\nlearn = false")
    runs.rehearse(write(tmp_path, text), tmp_path / "run", FAST)
    alone = points_of(tmp_path / "run")
    assert not any(point.experience or point.learnt for point in alone)
    assert sum(p.wait_s for p in points_of(resumed)[3:]) < 0.9 * sum(p.wait_s for p in alone[3:])


def test_a_classic_rule_learns_nothing(tmp_path):
    text = CALIBRATION.replace("[equilibrium]", '[equilibrium]\nrule = "fixed-wait"\nwait_min = 5')
    runs.rehearse(write(tmp_path, text), tmp_path / "run", FAST)
    assert [point.learnt for point in points_of(tmp_path / "run")] == [()] * 3


def before_point(folder, index, **of_the_last):
    """The progress when that point's wait began, with the point before it changed."""
    with Journal.open(folder) as journal:
        progress, records = Progress(journal.header.plan), journal.records()
    last, point = [one for one in records if isinstance(one, events.Point)][index - 1 : index + 1]
    for record in records[: records.index(point)]:
        progress.apply(replace(record, **of_the_last) if record is last else record)
    return progress, point.criterion, point.time_s - point.wait_s


def test_what_shakes_and_what_resets_the_experience(resumed):
    def carried(index=4, later_s=0, **of_the_last):
        progress, criterion, began_s = before_point(resumed, index, **of_the_last)
        return experience_for(progress, criterion, began_s + later_s, pairs=1)[0]

    learnt = [point.learnt[0] for point in points_of(resumed)]
    assert carried() == learnt[3]
    assert carried(3) == learnt[2].shaken() != learnt[2]  # a new filling
    assert carried(settled=False) == learnt[3].distrusted() != learnt[3]
    assert carried(later_s=3 * 3600) == learnt[3].forgotten()
    assert carried(criterion=Criterion(temperature_C=35)) == learnt[3].forgotten()
    assert carried(learnt=()) == Experience()  # as in a journal of format 1


def test_a_wait_that_begins_late_does_not_see_the_step(resumed):
    progress, _, began_s = before_point(resumed, 4)
    assert sees_step(progress, began_s)
    assert not sees_step(progress, began_s + 600)


def test_the_allowance_for_a_slow_tail_does_not_blunt_the_witness():
    assert u_for_a_step_mV(0.05, 0.04, 0.01) == 0.05
    assert u_for_a_step_mV(0.26, 0.26, 0.01) == pytest.approx(0.07)
