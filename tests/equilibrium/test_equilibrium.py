"""The equilibrium rule, on curves whose true drift is known in closed form."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labemf import runs
from labemf.acquisition import carry_out
from labemf.equilibrium import Criterion, DriftWatch, State, replay
from outside import TRACES, needs_traces
from rehearsing import SHORT, rehearsal, write
from relaxations import RIGHT_S, relaxing, trace


def verdicts(readings, **options):
    watch = DriftWatch(**options)
    return [watch.add(*reading) for reading in readings]


@pytest.mark.parametrize("every_s", [0.1, 2, 30])
@pytest.mark.parametrize("seed", range(3))
def test_it_accepts_soon_after_the_right_moment_with_an_honest_uncertainty(every_s, seed):
    verdict = replay(trace(every_s=every_s, minutes=30, seed=seed))
    assert RIGHT_S < verdict.waited_s < 1.6 * RIGHT_S
    assert verdict.E_mV == pytest.approx(200, abs=2.5 * verdict.u_E_mV)
    assert verdict.u_E_mV < 0.1


@pytest.mark.parametrize("decimals", [6, 1])
@pytest.mark.parametrize("creep", [0.016, -0.016])
def test_a_creep_is_never_accepted_even_while_the_relaxation_cancels_it(creep, decimals):
    last = replay(trace(lambda t: relaxing(t) + creep * t, decimals=decimals))
    assert (last.state, last.time_left_s) == (State.CREEPING, None)
    assert last.drift_mV_per_min == pytest.approx(creep, abs=0.002)


def test_it_says_why_it_waits_and_for_how_long():
    at_8_min = verdicts(trace())[240]
    assert at_8_min.state is State.RELAXING
    assert math.exp(-8.5 / 4) / 4 < at_8_min.drift_mV_per_min < math.exp(-6.5 / 4) / 4
    assert 480 + at_8_min.time_left_s == pytest.approx(replay(trace()).waited_s, rel=0.3)
    assert verdicts(trace(np.zeros_like, noise_mV=0.2))[240].state is State.NOISY
    assert verdicts(trace(np.zeros_like, decimals=1))[150].state is State.COARSE


def test_a_still_display_of_a_coarse_meter_is_accepted_once_it_proves_the_limit():
    verdict = replay(trace(lambda t: 0 * t + 123.4, noise_mV=0, decimals=1))
    assert verdict.settled
    assert 600 <= verdict.waited_s <= 1500  # at the limit, one step of 0.1 mV takes 10 min
    assert verdict.u_E_mV > 0.02


def test_spikes_and_missing_values_change_little():
    spiked = [
        (t, E + 1.5 * (i % 53 == 0) if i % 97 else math.nan) for i, (t, E) in enumerate(trace())
    ]
    assert replay(spiked).waited_s == pytest.approx(replay(trace()).waited_s, abs=90)


def test_a_step_in_mid_wait_starts_the_wait_again():
    verdict = replay(trace(lambda t: relaxing(t) + 0.5 * (t > 14)))
    assert 17 * 60 < verdict.waited_s < 32 * 60
    assert verdict.E_mV == pytest.approx(200.5, abs=0.02)


def test_after_a_gap_it_wants_fresh_readings():
    readings = [(t, E) for t, E in trace() if not 600 < t < 1800]
    assert verdicts(readings)[310].state is State.GAP
    assert 1980 <= replay(readings).waited_s < 2100


@pytest.mark.parametrize(
    ("readings", "options", "fault"),
    [
        (trace(lambda t: 0 * t + 9.9e40), {}, State.OVERFLOW),
        (trace(lambda t: 0 * t + 123.456, noise_mV=0), {}, State.STUCK),
        (trace(np.zeros_like, noise_mV=0), {"resolution_mV": 0.001}, State.STUCK),
        ([(t, E if t < 300 else 199.7) for t, E in trace()], {}, State.STUCK),
        (trace(np.zeros_like), {"before_mV": 0.02, "expected_step_mV": -5}, State.NO_RESPONSE),
    ],
)
def test_a_dead_input_is_a_fault_and_never_an_equilibrium(readings, options, fault):
    seen = verdicts(readings, **options)
    assert (seen[-1].state, seen[-1].fault) == (fault, True)
    assert not any(verdict.settled for verdict in seen)


@pytest.mark.parametrize("temperature", [lambda t: 25.3, lambda t: 24.9 + t / 6000])
def test_the_temperature_must_be_right_and_steady(temperature):
    readings = [(t, E, temperature(t)) for t, E in trace(minutes=20)]
    assert verdicts(readings, criterion=Criterion(temperature_C=25))[-1].state is State.TEMPERATURE


def test_the_classic_rules():
    assert 120 <= replay(trace(), Criterion("fixed-wait", wait_min=2)).waited_s <= 140
    # exp(−t/4) changes by 0.1 mV over the 5 min that end at 12.9 min
    changed = replay(trace(), Criterion("change", change_mV=0.1, window_min=5))
    assert changed.waited_s == pytest.approx(60 * 12.9, abs=45)


@given(
    st.lists(st.tuples(st.floats(0, 100), st.floats() | st.floats(-1, 1)), min_size=30, max_size=80)
)
def test_no_readings_can_break_it(steps):
    times = np.cumsum([dt for dt, _ in steps]).tolist()
    for verdict in verdicts(zip(times, (E for _, E in steps), strict=True)):
        assert all(math.isfinite(v) for v in vars(verdict).values() if isinstance(v, float))


def test_settle_replays_and_draws(labemf, tmp_path):
    for name, minutes in (("long", 30), ("short", 8)):
        rows = "".join(f"{t + 500},{E}\n" for t, E in trace(minutes=minutes))
        (tmp_path / f"{name}.csv").write_text(f"time_s,E_mV\n{rows}", encoding="utf-8")
    long, short = labemf("settle", "long.csv", "short.csv", "--plot", "--json").lines
    assert long["at_s"] == replay(trace()).waited_s
    assert (short["settled"], short["at_s"], short["state"]) == (False, None, "relaxing")
    assert (tmp_path / "short-settle.png").stat().st_size > 10000
    assert (
        "settled after" in labemf("settle", "short.csv", "--drift", 0.2, "--plot", "a.svg").stdout
    )
    assert "<svg" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@needs_traces
@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("entropy_soc50_20C", (10, 30)),
        ("entropy_soc100_10C", (10, 30)),
        ("entropy_soc00_50C", (180, 400)),  # and not at its turning point, after 10 min
        ("entropy_soc100_50C", None),
        ("almgzn_corrosion_ocp", None),
        ("lgm50_25C_after_charge", None),
    ],
)
def test_real_recordings(labemf, name, minutes):
    at_s = labemf("settle", TRACES / f"{name}.csv", "--json").json["at_s"]
    assert at_s is None if minutes is None else minutes[0] < at_s / 60 < minutes[1]


def test_a_protocol_chooses_a_classic_rule_and_each_point_keeps_it(labemf, tmp_path):
    text = SHORT.replace("[equilibrium]", '[equilibrium]\nrule = "fixed-wait"\nwait_min = 12')
    for point in labemf("run", write(tmp_path, text), "--sim", "--json").json["points"]:
        assert 720 <= point["wait_s"] <= 750
        assert (point["rule"]["rule"], point["rule"]["wait_min"]) == ("fixed-wait", 12)


def test_a_burette_that_pushes_air_stops_the_run(tmp_path):
    with rehearsal(tmp_path) as (run, sim):
        ask = sim.ask
        sim.ask = lambda prompt, _: None if prompt.job == "prime" else ask(prompt)
        carry_out(run)
    result = runs.analyse(tmp_path / "run")
    assert "no response to the addition" in result.stop_reason
    assert len(result.points) == 1
