"""Whole runs, through the real drivers."""

import io
import signal

import pytest

from labemf import runs
from labemf.acquisition import Journal, carry_out, events
from labemf.acquisition.drives import on_network_drive
from labemf.bench import Prompt
from labemf.cli.terminal import Terminal
from labemf.errors import RunStopped
from rehearsing import SHORT, rehearsal, write


def assert_true_to_the_simulator(result, ionic_strength):
    assert result["status"] == "complete"
    for point in result["points"]:
        assert point["settled"]
        assert point["ln_gamma"] == pytest.approx(point["true_ln_gamma"], abs=0.005)
        if point["series"] == "titration":
            assert point["ionic_strength"] == pytest.approx(ionic_strength, rel=0.001)
    (harned,) = result["harned"]
    assert harned["alpha"] == pytest.approx(harned["true_alpha"], abs=3 * harned["u_alpha"])


def test_the_demo(labemf):
    result = labemf("run", "nacl-nano3", "--sim", "--out", "demo", "--json").json
    assert_true_to_the_simulator(result, 1)
    assert len(result["points"]) == 27
    assert result["warnings"] == []
    assert result["points"][5]["ln_gamma"] == pytest.approx(-0.4223, abs=1e-4)
    assert labemf("analyse", "demo", "--json").json == result
    assert (
        f"(true value {result['harned'][0]['true_alpha']:.4f})" in labemf("analyse", "demo").stdout
    )


@pytest.mark.parametrize(
    ("salt", "second", "strength"),
    [("KCl", "CaCl2", 2), ("NaBr", "Ca(NO3)2", 3), ("CaCl2", "NaCl", 1)],
)
def test_other_salts(labemf, tmp_path, salt, second, strength):
    protocol = write(tmp_path, salt=salt, second_salt=second, ionic_strength=strength)
    assert_true_to_the_simulator(labemf("run", protocol, "--sim", "--json").json, strength)


@pytest.mark.parametrize(
    "setting", ["voltmeter=orion-star", "doser=manual", "bath=manual", "share_of_nernst=-0.99"]
)
def test_other_benches(labemf, tmp_path, setting):
    result = labemf("run", write(tmp_path), "--sim", "--sim-set", setting, "--json")
    assert_true_to_the_simulator(result.json, 1)
    assert "mV/min (limit 0.01)" in result.stderr


def test_a_seed_always_gives_the_same_run(tmp_path):
    def potentials(name, seed):
        result = runs.rehearse(write(tmp_path), tmp_path / name, runs.Simulation(seed=seed))
        return [(point.reading.E_mV, point.reading.time_s) for point in result.points]

    assert potentials("a", 1) == potentials("b", 1) != potentials("c", 2)


def test_unsettled_points_are_kept_marked_and_not_fitted(labemf, tmp_path):
    slow = ["--sim-set", "slow_tau_min=6", "--sim-set", "slow_share=0.15"]
    result = labemf("run", write(tmp_path, max_wait_min=35), "--sim", *slow, "--json").json
    settled = [point["settled"] for point in result["points"] if point["series"] == "titration"]
    assert len(result["points"]) == 9
    assert result["harned"][0]["n"] == sum(settled) < len(settled)
    assert "Not settled in time" in " ".join(result["warnings"])


def test_results_use_what_was_really_added(tmp_path):
    with rehearsal(tmp_path, doser="manual") as (run, sim):
        careful = sim.ask
        sim.ask = lambda p, _: careful(
            Prompt(**vars(p) | {"amount": 0.9 * p.amount}) if p.job == "add" else p
        )
        carry_out(run)
        assert run.progress.points[4].molality["NaNO3"] == pytest.approx(0.2545, abs=1e-3)
    assert runs.analyse(tmp_path / "run").harned[0].alpha == pytest.approx(0.071, abs=0.003)


def test_every_sample_shown_is_saved_and_additions_are_written_down_first(tmp_path):
    shown = []
    with rehearsal(tmp_path) as (run, sim):
        run.listeners.append(lambda event: shown.append((event, len(sim.ledger))))
        carry_out(run)
    with Journal.open(tmp_path / "run") as journal:
        assert list(journal.samples()) == [e for e, _ in shown if isinstance(e, events.Sample)]
    assert [made for e, made in shown if isinstance(e, events.AdditionBegun)] == list(range(6))


@pytest.mark.parametrize("how", ["signal", "exception"])
def test_ctrl_c_stops_the_burette_and_records_the_part_that_went_in(tmp_path, how):
    with Terminal() as terminal, rehearsal(tmp_path) as (run, sim):
        run.controls, sleep, piston = terminal.controls, sim.sleep, sim.instruments["doser"].piston

        def sleep_and_interrupt(seconds):
            sleep(seconds)
            if piston.moving and piston.counter_mL > 5:
                sim.instruments["voltmeter"]["OUTP"] = "ON"
                if how == "exception":
                    raise KeyboardInterrupt
                signal.raise_signal(signal.SIGINT)

        sim.sleep = sleep_and_interrupt
        carry_out(run)
        assert not piston.moving
        assert sim.instruments["voltmeter"]["OUTP"] == "OFF"
        assert run.progress.delivered_mL == pytest.approx(sim.ledger[0], abs=0.02)
        assert run.progress.contents.molality == pytest.approx(sim.cell.molality, rel=1e-3)
    result = runs.analyse(tmp_path / "run")
    assert (result.complete, len(result.points)) == (False, 1)


def test_a_doser_that_always_holds_a_stock_needs_no_priming(tmp_path):
    def dedicate(bench):
        return bench.replace(
            "[doser]", '[[doser]]\ndriver = "manual"\n[[doser]]\nstock = "1 mol/kg NaNO3"'
        )

    with rehearsal(tmp_path, SHORT, dedicate) as (run, sim):
        sim.ask(Prompt("prime", "", molality={"NaNO3": 1.0}, density_g_per_mL=1.0501))
        jobs, ask = [], sim.ask
        sim.ask = lambda prompt, _: jobs.append(prompt.job) or ask(prompt)
        carry_out(run)
    assert (jobs.count("prime"), jobs.count("add"), len(sim.ledger)) == (0, 4, 2)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [("12,5\n", 12.5), ("\nabc\n-1\n12.1 mL\n", 12.1), ("120\nn\n12\n", 12), ("6\ny\n", 6)],
)
def test_the_terminal_asks_until_it_has_a_plausible_number(monkeypatch, typed, answer):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    prompt = Prompt("add", "Add 12 mL.", 12.0, "mL", must_type=True)
    assert Terminal().ask(prompt) == answer
    with pytest.raises(RunStopped, match="no terminal"):
        Terminal().ask(prompt)


def test_a_network_drive_is_recognised(tmp_path):
    mounts = tmp_path / "mounts"
    mounts.write_text(
        "/dev/sda1 / ext4 rw\n//lab/data /mnt/lab\\040data cifs rw\n", encoding="utf-8"
    )
    assert on_network_drive(tmp_path.parents[-1] / "mnt" / "lab data" / "run", mounts)
    assert not on_network_drive(tmp_path, mounts)
