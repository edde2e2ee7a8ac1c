"""Runs on the automatic bench, judged by what was really in the simulated cell."""

from contextlib import contextmanager

import pytest

import unattended
from labemf import runs, thermo
from labemf.acquisition import Journal, carry_out, events
from rehearsing import Person, once, rehearsal, write
from unattended import PROTOCOL, Truths

ASKING = PROTOCOL.replace("repeat_failed = true", "")


@contextmanager
def automatic(folder, text=PROTOCOL, **settings):
    with rehearsal(folder, text, **{"layout": "automatic"} | settings) as (run, sim):
        truths = Truths(sim)
        yield run, sim
    assert sim.cell.most_mL <= 500
    assert truths.wrong_points(folder / "run") == []


def stopped_at(kind, nth, folder):
    controls, simulation = runs.Controls(), runs.Simulation(layout="automatic")
    following = {"listeners": [once(kind, controls.stop, nth)], "controls": controls}
    result = runs.rehearse(write(folder, PROTOCOL), folder / "stopped", simulation, **following)
    assert not result.complete
    return result.folder


def kinds(run, kind):
    return [record for record in run.journal.records() if isinstance(record, kind)]


def test_one_visit_gives_the_true_values_with_mixing_in_the_budget(labemf, tmp_path):
    where = ("--sim", "--sim-set", "layout=automatic", "--out", "run", "--json")
    result = labemf("run", write(tmp_path, PROTOCOL), *where).json
    assert (result["status"], result["visits"], len(result["points"])) == ("complete", 1, 11)
    for point in result["points"][3:]:
        assert thermo.ionic_strength(point["true_molality"]) == pytest.approx(1, rel=0.003)
        assert point["ln_gamma"] == pytest.approx(point["true_ln_gamma"], abs=0.003)
    assert result["harned"][0]["budget"]["mixing"] > 0
    assert result["harned"][0]["budget"]["small doses"] > 0
    labemf("export", "run", "--format", "csv", "--out", "points.csv")
    again = labemf("analyse", "points.csv", "--json").json["harned"][0]["budget"]
    assert again == pytest.approx(result["harned"][0]["budget"])


def test_a_large_residual_is_accounted_for(tmp_path):
    with automatic(tmp_path, residual_mL=8.0) as (run, _):
        assert carry_out(run) is None
        assert run.progress.contents.volume_mL == pytest.approx(208, abs=0.5)


@pytest.mark.parametrize("settings", [{"drain": "none"}, {"dosers": 1}, {"dosers": 2}])
def test_a_bench_with_part_of_it_makes_the_planned_visits(tmp_path, settings):
    with automatic(tmp_path, **settings) as (run, _):
        assert carry_out(run) is None
        planned = run.equipment.visits(run.progress.plan.steps)
    assert runs.analyse(tmp_path / "run").visits == planned > 1


@pytest.mark.parametrize("after_mL", [200, 380, 455, 800, 930])
def test_a_blocked_drain_is_noticed_and_spoils_no_point(tmp_path, after_mL):
    with automatic(tmp_path, drain_blocks_after_mL=after_mL) as (run, sim):
        assert carry_out(run) is None
        assert len(kinds(run, events.Blocked)) == 1
        assert not sim.cell.is_bare


def test_points_before_a_blockage_are_left_out_until_it_is_seen_to(tmp_path):
    with automatic(tmp_path, drain_blocks_after_mL=600) as (run, sim):
        Person(sim, "stop")
        assert "drain may be blocked" in carry_out(run)
        assert not sim.cell.is_bare
    left_out = [point.reading.excluded for point in runs.analyse(tmp_path / "run").points]
    assert [bool(reason) for reason in left_out] == [False] * 3 + [True] * 4


def test_a_full_waste_bottle_that_nobody_declared_is_noticed(tmp_path):
    def undeclared(text):
        return text.replace("waste_mL = 1200", "")

    with automatic(tmp_path, edit_bench=undeclared, waste_mL=1200) as (run, _):
        assert carry_out(run) is None
        assert kinds(run, events.Blocked)


@pytest.mark.parametrize("settings", [{"waste_mL": 1100}, {"reservoir_mL": 650}])
def test_declared_bottles_are_seen_to_in_time(tmp_path, settings):
    with automatic(tmp_path, **settings) as (run, _):
        assert carry_out(run) is None
        assert len(kinds(run, events.Restocked)) > 1
        assert not kinds(run, events.Blocked | events.Doubted | events.Abandoned)


@pytest.mark.parametrize("after_mL", [100, 330, 420, 600])
def test_a_reservoir_that_runs_dry_unforeseen_spoils_no_point(tmp_path, after_mL):
    with automatic(tmp_path, runs_dry_after_mL=after_mL) as (run, sim):
        carry_out(run)
        assert kinds(run, events.Abandoned | events.Doubted)
        assert not sim.cell.is_bare


@pytest.mark.parametrize(
    ("kind", "nth"), [(events.DrainBegun, 3), (events.Drained, 4), (events.Drained, 5)]
)
def test_a_stop_leaves_the_electrodes_covered_and_resumes(tmp_path, kind, nth):
    with automatic(tmp_path) as (run, sim):
        run.listeners.append(once(kind, run.controls.stop, nth))
        assert carry_out(run) == "Stopped by the operator."
        assert not sim.cell.is_bare
        assert bool(kinds(run, events.Covered)) == (kind is events.Drained)
    result = runs.resume(stopped_at(kind, nth, tmp_path))
    assert result.complete
    for point in result.points[3:]:
        assert point.ln_gamma == pytest.approx(result.true_ln_gamma(point), abs=0.004)


def test_another_doser_covers_the_electrodes_when_one_has_died(tmp_path):
    with automatic(tmp_path, timeout_s=0.02) as (run, sim):
        dead = sim.faults["doser 2"].rates
        run.listeners.append(once(events.Drained, lambda: dead.update(drop=1.0), 5))
        assert "doser 2" in carry_out(run)
        assert not sim.cell.is_bare


@pytest.mark.parametrize("blocks_after_mL", [None, 100])
@pytest.mark.parametrize("fault", [{"noise_mV": 20}, {"covering_share": 9}])
def test_electrodes_that_never_seem_covered_do_not_make_it_overflow(
    tmp_path, fault, blocks_after_mL
):
    with automatic(tmp_path, drain_blocks_after_mL=blocks_after_mL, **fault) as (run, _):
        assert "no steady potential" in carry_out(run)


def test_a_lead_that_goes_bad_in_mid_run_has_the_cell_emptied_by_hand(tmp_path):
    with automatic(tmp_path, drain_blocks_after_mL=100) as (run, sim):
        pair = sim.cell.pairs[0]
        wild = iter([100, -100] * 10**5)
        run.listeners.append(
            once(events.Point, lambda: setattr(pair, "deviation_mV", lambda: next(wild)), 3)
        )
        assert "no steady potential" in carry_out(run)
        assert any("emptied by hand" in one.text for one in kinds(run, events.Warned))


def test_an_empty_reservoir_is_not_asked_to_cover_the_electrodes(tmp_path):
    with automatic(tmp_path, runs_dry_after_mL=400) as (run, _):
        carry_out(run)
        assert kinds(run, events.Covered)[0].stock.name != "1 mol/kg NaNO3"  # which has run dry


def test_a_run_that_ends_in_a_mixture_proves_its_last_draining(tmp_path):
    text = PROTOCOL + "second_reference = false"
    with automatic(tmp_path, text) as (run, _):
        assert carry_out(run) is None
        rinse_out = kinds(run, events.Drained)[:-2]
    (tmp_path / "blocked").mkdir()
    before_mL = sum(one.waste_mL for one in rinse_out[1:])
    with automatic(tmp_path / "blocked", text, drain_blocks_after_mL=before_mL - 10) as (run, _):
        assert carry_out(run) is None
        assert kinds(run, events.Blocked)[0].suspects


def test_a_redo_that_needs_more_than_the_plan_listed_asks_for_it(tmp_path):
    runs.rehearse(write(tmp_path, ASKING), tmp_path / "run", runs.Simulation(layout="automatic"))
    runs.tell(tmp_path / "run", "redo", "5")
    with Journal.open(runs.resume(tmp_path / "run").folder) as journal:
        restocked = [one for one in journal.records() if isinstance(one, events.Restocked)]
    assert [one.planned for one in restocked] == [True, False]


@pytest.mark.parametrize("target", ["bench.toml", "protocol.toml"])
def test_shortening_writes_over_no_input(labemf, tmp_path, target):
    write(tmp_path, PROTOCOL)
    write(tmp_path, runs.Simulation(layout="automatic").file_text(), "bench.toml")
    before = (tmp_path / target).read_text(encoding="utf-8")
    labemf("plan", "protocol.toml", "--bench", "bench.toml", "--shorten", target, status=2)
    assert (tmp_path / target).read_text(encoding="utf-8") == before


def test_a_pause_waits_until_the_cell_is_filled(tmp_path):
    with automatic(tmp_path) as (run, sim):
        bare = []
        run.listeners.append(once(events.Drained, lambda: setattr(run.controls, "paused", True)))
        run.listeners.append(
            once(events.Paused, lambda: (bare.append(sim.cell.is_bare), run.controls.stop()))
        )
        carry_out(run)
        assert bare == [False]


@pytest.mark.parametrize(("text", "repeats"), [(PROTOCOL, 1), (ASKING, 0)])
def test_a_spoilt_half_curve_is_repeated_if_the_protocol_allows(tmp_path, text, repeats):
    with automatic(tmp_path, text) as (run, sim):
        piston = sim.instruments["doser 3"].piston
        deliver = piston._deliver

        def bubble(volume_mL):
            piston._deliver = deliver
            deliver(0.7 * volume_mL)

        run.listeners.append(once(events.Point, lambda: setattr(piston, "_deliver", bubble), 5))
        assert (carry_out(run) is None) == bool(repeats)
        assert len(kinds(run, events.Replanned)) == repeats
    if repeats:
        assert runs.analyse(tmp_path / "run").visits == 1


def test_half_curves_that_do_not_meet_are_each_repeated_only_once(tmp_path):
    with rehearsal(tmp_path, PROTOCOL, layout="automatic") as (run, _):
        run.review = lambda group: "They do not meet."
        assert carry_out(run) is None
        curves = [record.own_repeat[1] for record in kinds(run, events.Replanned)]
        assert curves == ["from NaCl", "from NaNO3"]
        assert sum(one.excluded is None for one in run.progress.measured.values()) == 11


def test_the_review_finds_half_curves_that_do_not_meet(tmp_path):
    with rehearsal(tmp_path, ASKING, layout="automatic", drift_mV_per_h=0.45) as (run, _):
        run.expect = lambda _: None
        assert carry_out(run) is None
        assert "failed" in run.review(2)
    (tmp_path / "healthy").mkdir()
    with rehearsal(tmp_path / "healthy", ASKING, layout="automatic") as (run, _):
        assert carry_out(run) is None
        assert run.review(2) is None


def test_a_repeat_after_a_stronger_solution_gets_the_rinses_that_it_needs(tmp_path):
    text = ASKING.replace("ionic_strength = 1.0", "ionic_strength = [0.3, 5.0]")
    runs.rehearse(write(tmp_path, text), tmp_path / "run", runs.Simulation(layout="automatic"))
    runs.tell(tmp_path / "run", "redo", "9")
    runs.tell(tmp_path / "run", "redo", "4")
    result = runs.resume(tmp_path / "run")
    assert result.complete
    assert [line.second_salt for line in result.harned] == ["NaNO3", "NaNO3"]
    for point in result.points[19:]:
        assert point.ln_gamma == pytest.approx(result.true_ln_gamma(point), abs=0.005)


@pytest.mark.parametrize("order", [("skip", "series"), ("skip", "point"), ("redo", "")])
def test_an_order_in_mid_exchange_lets_the_exchange_end(tmp_path, order):
    folder = stopped_at(events.Drained, 4, tmp_path)
    runs.tell(folder, *order)
    result = runs.resume(folder)
    assert result.complete
    for point in result.points:
        true = result.truth_of(point).molality["NaCl"]
        assert point.reading.molality["NaCl"] == pytest.approx(true, rel=0.005)


@pytest.mark.parametrize("seed", [1, 2])
def test_kills_stops_faults_and_a_blocked_drain(tmp_path, seed):
    seen = unattended.beset_run(tmp_path, seed)
    assert seen["kills"] + seen["stops"] >= 2
    assert seen["Fault"]


@pytest.mark.parametrize(
    ("setting", "says"),
    [("layout=auto", "unknown layout"), ("residual_mL=2", "Add layout=automatic")],
)
def test_wrong_settings_of_the_plumbing(labemf, setting, says):
    assert says in labemf("run", "nacl-nano3", "--sim", "--sim-set", setting, status=2).stderr
