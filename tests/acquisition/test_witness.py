"""The cell's potential and the dosers' counters must bear the journal out."""

from contextlib import contextmanager
from dataclasses import replace
from random import Random

import pytest

import mishaps
from cases import rehearsed
from labemf import analysis, runs
from labemf.acquisition import Journal, events
from labemf.analysis.prediction import predict
from labemf.equilibrium.heading import Expected, Heading
from labemf.library import Library
from published import DATA
from rehearsing import CALIBRATION, SHORT, Person, simulated, write

# SHORT's steps, from 0: 2 fills, 4 and 6 add; 9 fills, 11 and 13 add; 16 fills, 17 and 19 add.
QUICK = SHORT.replace("interval_s = 10", "interval_s = 30")


@contextmanager
def bench_with(folder, mishap=None, text=QUICK, settings=None, **details):
    with simulated(write(folder, text), seed=1, **settings or {}) as sim:
        bench = mishaps.Bench(folder, sim, Random(1))
        if mishap:
            mishap(bench, **details)
        yield bench


def assert_all_true(bench, result):
    assert result.complete
    assert mishaps.judged(bench, result).wrong_points == []
    assert result.harned[0].alpha == pytest.approx(0.0712, abs=0.004)


def test_a_bubble_stops_the_run_at_once_and_until_it_is_corrected(labemf, tmp_path):
    with bench_with(tmp_path, mishaps.bubble, step=11, lost=1) as bench:
        first, again = bench.go_on(), bench.go_on()
        assert "nothing reached the cell: a bubble" in first.stop_reason
        assert (again.complete, len(again.points), len(bench.sim.ledger)) == (False, 4, 3)
        assert mishaps.judged(bench, again).after_s < 200
        told = labemf("correct", "run", "--step", 12, "--amount", 0, "--reason", "a bubble").stdout
        assert "mL is now 0 mL" in told
        assert_all_true(bench, result := bench.go_on())
    assert "Step 13: The potential has moved by" in " ".join(result.warnings)
    assert [one.kind for one in result.interruptions] == ["stop", "stop"]
    assert all(check.verdict != "failed" for check in result.checks)


def test_the_operator_says_how_much_really_went_in(tmp_path):
    with bench_with(tmp_path, mishaps.bubble, step=11, lost=0.5) as bench:
        Person(bench.sim, "amount", round(bench.steps[11].volume_mL / 2, 2))
        assert_all_true(bench, bench.go_on())


@pytest.mark.parametrize(
    ("mishap", "step", "superseded"),
    [(mishaps.wrong_stock, 8, [4]), (mishaps.not_emptied, 16, []), (mishaps.wrong_stock, 2, [1])],
)
def test_a_filling_is_made_again(tmp_path, mishap, step, superseded):
    with bench_with(tmp_path) as bench:
        other = {"stock": bench.steps[9].stock} if mishap is mishaps.wrong_stock else {}
        mishap(bench, step, **other)
        person = Person(bench.sim, "refill")
        assert_all_true(bench, result := bench.go_on())
    assert [reading.number for reading in result.readings if reading.excluded] == superseded
    assert sum(reading.used for reading in result.readings) == 9
    assert sum(bool(prompt.choices) for prompt in person.asked) == 1


def test_a_first_point_that_nothing_bore_out_is_not_stored_as_good(tmp_path):
    with bench_with(tmp_path) as bench:
        mishaps.wrong_stock(bench, 2, bench.steps[9].stock)
        assert "in an earlier solution" in bench.go_on().stop_reason
    library = Library(str(tmp_path / "library.sqlite"))
    (stored,) = library.readings(runs.sync(tmp_path / "run", library).id)
    assert not stored.used


def test_a_point_that_only_the_operator_vouches_for_is_marked(tmp_path):
    with bench_with(tmp_path, mishaps.bubble, step=11, lost=0.3) as bench:
        Person(bench.sim, *["as planned"] * 9)
        result = bench.go_on()
    assert result.readings[4].remark == "forced: not as expected"
    assert result.checks[-1].verdict == "failed"


def test_an_operator_of_the_first_release_cannot_wave_a_doubt_through(tmp_path):
    with bench_with(tmp_path, mishaps.bubble, step=4, lost=1) as bench:
        ask = bench.sim.ask
        bench.sim.ask = lambda prompt: prompt.amount if prompt.choices else ask(prompt)
        assert len(bench.go_on().points) == 1


def test_a_stock_that_is_a_tenth_too_weak_shows_over_the_half_curve(tmp_path):
    with bench_with(tmp_path, text=QUICK.replace("points = 2", "points = 10")) as bench:
        mishaps.wrong_stock(bench, 8, replace(bench.steps[8].stock, molality={"NaNO3": 0.9}))
        outcome = mishaps.judged(bench, bench.go_on())
    assert (outcome.noticed, outcome.wrong_points) == (True, [])


@pytest.mark.parametrize("doser", ["titronic", "ne-1000", "dosimat-765", "manual"])
def test_a_stale_copy_of_the_journal_doses_nothing_twice(tmp_path, doser):
    with bench_with(
        tmp_path, mishaps.stale_journal, settings={"doser": doser}, step=11, behind=2
    ) as bench:
        outcome = mishaps.judged(bench, bench.go_on())
    assert (outcome.noticed, outcome.doubled_mL, outcome.wrong_points) == (True, 0, [])
    assert outcome.result.complete == (doser != "manual")


def test_an_operator_who_denies_what_the_counter_shows_is_contradicted_by_the_cell(tmp_path):
    with bench_with(tmp_path, mishaps.stale_journal, step=11, behind=1) as bench:
        Person(bench.sim, "elsewhere")
        assert "than this copy of the journal knows" in bench.go_on().stop_reason
        assert len(bench.sim.ledger) == 3


@pytest.mark.parametrize(("step", "doses"), [(13, False), (4, True)])
def test_burettes_that_swapped_ports_are_found_out(tmp_path, step, doses):
    """Before either has been used, their counters are alike, and only the cell can tell."""
    with bench_with(tmp_path, mishaps.swapped_ports, step=step) as bench:
        assert "port" in (result := bench.go_on()).stop_reason
        assert (
            any(e.step == step for e in bench.seen if isinstance(e, events.AdditionBegun)) == doses
        )
        assert mishaps.judged(bench, result).wrong_points == []


def test_a_burette_is_known_by_its_serial_number(tmp_path):
    with bench_with(tmp_path, text=CALIBRATION) as bench:
        bench.hooks.append(lambda e: isinstance(e, events.Point) and bench.controls.stop())
        bench.go_on()
        bench.sim.instruments["doser"].serial = "4711"
        assert "'4711', but the run began with" in bench.go_on().stop_reason
        assert bench.sim.ledger == []


def test_another_doser_is_taken_only_on_the_operators_word(tmp_path):
    with bench_with(tmp_path, text=CALIBRATION) as bench:
        bench.hooks.append(lambda e: isinstance(e, events.Point) and bench.controls.stop())
        bench.go_on()
        bench.hooks.clear()
        with Journal.open(tmp_path / "run", to_write=True) as journal:
            known = journal.progress().instruments["doser"] | {"identity": "Ident: another"}
            journal.amend(events.Connected(journal.last_time_s(), 4, {"doser": known}, bench.text))
        assert "but the run began with" in bench.go_on().stop_reason
        Person(bench.sim, "replaced")
        assert bench.go_on().complete


def test_a_reading_that_is_typed_after_a_resume_is_checked(tmp_path):
    with bench_with(tmp_path, text=CALIBRATION, settings={"voltmeter": "manual"}) as bench:
        bench.hooks.append(
            lambda e: isinstance(e, events.Point) and e.step == 5 and bench.controls.stop()
        )
        bench.go_on()
        bench.on_job(7, lambda prompt, do: prompt.doubt(93.0) and 93.0)
        Person(bench.sim, "again")
        result = bench.go_on()
    assert result.complete and result.readings[2].E_mV > 250
    assert "The potential has moved by -1" in " ".join(result.warnings)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_healthy_calcium_cell_is_not_stopped(seed):
    result = runs.analyse(rehearsed("calcium", seed=seed))
    assert result.complete and all(reading.settled for reading in result.readings)


def test_a_bubble_shows_in_a_salt_that_the_electrodes_are_not_made_for(tmp_path):
    series = '[[series]]\nkind = "selectivity"\nsalt = "NaNO3"\nmolality = [0.1, 0.3, 1]\n'
    with bench_with(tmp_path, text=CALIBRATION + series) as bench:
        mishaps.bubble(bench, bench.steps_of(mishaps.Add)[-1], lost=1)
        assert "a bubble" in bench.go_on().stop_reason


def test_the_prediction_follows_a_real_titration_and_sees_a_missed_addition():
    readings = analysis.read_readings(DATA / "NaBr-NaNO3_I1.csv")  # Haghtalab 1990
    for count in range(2, len(readings)):
        found, now = predict(readings[:count], readings[count]), readings[count]
        expected = Expected(*found.potentials_mV, found.u_mV)
        assert expected.allows(now.E_mV, now.E_mV, 0.04)
        assert not expected.allows(found.last_mV, found.last_mV, 0.04)
    swapped = [replace(reading, E_mV=-reading.E_mV) for reading in readings]
    assert predict(swapped[:-1], swapped[-1]).potentials_mV == pytest.approx([-expected.E_mV])


@pytest.mark.parametrize(("tau_min", "overshoot"), [(0.3, 0), (10, 0), (3, 0.3)])
def test_a_slow_or_overshooting_electrode_is_given_its_time(tau_min, overshoot):
    def astray_at_s(end_mV):
        heading = Heading([Expected(10, 0.1)], 0.0, 0.001)
        for time_s in range(0, 3600, 2):
            left = 2.718 ** (-time_s / 60 / tau_min)
            share = 1 - left if not overshoot else 1 + overshoot * left - (1 + overshoot) * left**6
            heading.add(time_s, end_mV * share)
            if heading.astray:
                return time_s
        return None

    assert astray_at_s(10) is None
    assert astray_at_s(-4) == astray_at_s(0) == 150
