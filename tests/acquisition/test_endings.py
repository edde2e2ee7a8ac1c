"""Every ending is safe and recorded, and no listener brings one about."""

import shutil
import signal
import sqlite3
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from labemf import runs
from labemf.acquisition import Journal, carry_out, events
from labemf.acquisition.listeners import never_blocks
from labemf.acquisition.log import log_of
from labemf.acquisition.signals import console_handler
from labemf.bench import RealClock, open_bench, parse_bench
from labemf.bench.simulated import SimulatedBench, Simulation
from labemf.errors import RunStopped
from labemf.library import Library
from labemf.runs.starting import load_protocol
from labemf.runs.true_chemistry import true_chemistry
from rehearsing import CALIBRATION, once, rehearsal, write


def log_in(folder):
    return (folder / "labemf.log").read_text(encoding="utf-8")


def stops_in(folder):
    with Journal.open(folder) as journal:
        return [r.reason for r in journal.records() if isinstance(r, events.Stopped)]


def in_mid_addition(sim, action):
    sleep, piston = sim.sleep, sim.instruments["doser"].piston

    def sleep_and_act(seconds):
        sleep(seconds)
        if piston.moving and piston.counter_mL > 5:
            sim.sleep = sleep
            action()

    sim.sleep = sleep_and_act
    return piston


@pytest.fixture
def as_in_a_script():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_unexpected_error_stops_the_burette_and_the_run_can_go_on(tmp_path):
    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        piston = in_mid_addition(sim, lambda: 1 / 0)
        reason = carry_out(run)
        assert not piston.moving
        assert "ZeroDivisionError" in reason
        assert stops_in(tmp_path / "run") == [reason]
        assert "in sleep_and_act" in log_in(tmp_path / "run")
        assert carry_out(run) is None
        assert run.progress.contents.molality == pytest.approx(sim.cell.molality, rel=2e-3)
        assert sim.cell.molality["NaCl"] == pytest.approx(1.0, rel=3e-3)


def test_an_exit_goes_through_once_the_run_has_stopped(tmp_path):
    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        piston = in_mid_addition(sim, sys.exit)
        with pytest.raises(SystemExit):
            carry_out(run)
        assert not piston.moving
    assert len(stops_in(tmp_path / "run")) == 1


def test_ctrl_c_cannot_break_into_a_scripts_ending(tmp_path, as_in_a_script):
    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        meter, note = sim.instruments["voltmeter"], run.bench.traffic.note

        def press_at_every_command_from_now():
            meter["OUTP"] = "ON"
            run.bench.traffic.note = lambda *all: (signal.raise_signal(signal.SIGINT), note(*all))

        piston = in_mid_addition(sim, press_at_every_command_from_now)
        assert carry_out(run) == "Stopped by the operator."
        assert (piston.moving, meter["OUTP"], run.controls.stopping) == (False, "OFF", False)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_reaches_a_scripts_operator_who_waits(tmp_path, as_in_a_script):
    class Person:
        def ask(self, prompt, meanwhile):
            signal.raise_signal(signal.SIGINT)
            raise AssertionError("still waiting")

    result = runs.rehearse(write(tmp_path, CALIBRATION), tmp_path / "run", operator=Person())
    assert result.stop_reason == "Stopped by the operator."


def test_a_late_reading_is_not_taken_for_the_state_of_the_source(tmp_path):
    planned, simulation = load_protocol(write(tmp_path)), Simulation()
    chemistry, controls = (
        true_chemistry(planned.protocol, planned.plan, simulation),
        runs.Controls(),
    )
    with (
        SimulatedBench(chemistry, simulation, pty=sys.platform != "win32", real_time=True) as sim,
        open_bench(parse_bench(sim.file_text), RealClock(), None, controls.interrupt) as bench,
    ):
        bench.voltmeter.snapshot()
        controls.stop()
        with pytest.raises(RunStopped, match="operator"), bench.voltmeter.in_use() as meter:
            meter.measure()
        sim.instruments["voltmeter"]["OUTP"] = "ON"
        with controls.winding_down():
            assert bench.make_safe() == []
        assert sim.instruments["voltmeter"]["OUTP"] == "OFF"


def test_a_closing_windows_console_is_held_until_the_run_has_stopped(tmp_path):
    """The events have the numbers in Microsoft's description of HandlerRoutine."""
    ctrl_c, close, stopped = 0, 2, threading.Event()
    with rehearsal(tmp_path, CALIBRATION) as (run, sim):
        handle = console_handler(run.controls, stopped)
        assert (handle(ctrl_c), run.controls.stopping) == (False, False)
        windows = threading.Thread(target=handle, args=[close], daemon=True)

        def close_the_console():
            windows.start()
            while not run.controls.stopping:
                windows.join(0.001)

        piston = in_mid_addition(sim, close_the_console)
        assert carry_out(run) == "Stopped, because its terminal was closed."
        assert (piston.moving, windows.is_alive()) == (False, True)
        stopped.set()
        windows.join()


@pytest.fixture
def patient(monkeypatch):
    """The run waits for a listener's thread, however busy the computer is."""
    monkeypatch.setattr("labemf.acquisition.listeners._PATIENCE_S", 120.0)


@pytest.mark.usefixtures("patient")
def test_a_failing_listener_becomes_one_warning_and_the_others_still_hear(tmp_path):
    def picky(event):
        assert not isinstance(event, events.Sample), "no samples"

    heard = []
    result = runs.rehearse(
        write(tmp_path, CALIBRATION), tmp_path / "run", listeners=[picky, heard.append]
    )
    (warning,) = result.warnings
    assert warning.startswith("The listener picky failed with AssertionError(")
    assert result.complete
    assert sum(isinstance(event, events.Sample) for event in heard) == result.samples
    assert log_in(tmp_path / "run").count("in picky") == 1


def test_a_blocked_listener_does_not_hold_the_run_and_hears_it_all_later(tmp_path):
    released, caught_up, late, prompt = threading.Event(), threading.Event(), [], []

    def blocked(event):
        released.wait()
        late.append(event)
        if len(late) == len(prompt):
            caught_up.set()

    protocol = write(tmp_path, CALIBRATION)
    listeners = [blocked, never_blocks(lambda event: prompt.append(event))]
    assert runs.rehearse(protocol, tmp_path / "run", listeners=listeners).complete
    assert late == []
    released.set()
    assert caught_up.wait(60)
    assert late == prompt


@pytest.mark.usefixtures("patient")
def test_a_listener_stops_the_run_at_that_very_event(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    at_the_seventh = once(events.Sample, interrupt, 7)
    listeners = [lambda event: at_the_seventh(event)]  # unmarked, so on a thread of its own
    result = runs.rehearse(write(tmp_path, CALIBRATION), tmp_path / "run", listeners=listeners)
    assert (result.samples, result.stop_reason) == (7, "Stopped by the operator.")


@pytest.mark.usefixtures("patient")
def test_a_listener_may_use_what_is_bound_to_the_scripts_thread(tmp_path):
    database = sqlite3.connect(":memory:")
    database.execute("CREATE TABLE points (E_mV)")

    def keep(event):
        if isinstance(event, events.Point):
            database.execute("INSERT INTO points VALUES (?)", [event.E_mV])

    result = runs.rehearse(write(tmp_path, CALIBRATION), tmp_path / "run", listeners=[keep])
    assert result.warnings == []
    assert database.execute("SELECT count(*) FROM points").fetchone() == (3,)


@pytest.mark.parametrize("mended", [False, True])
def test_the_librarys_thread_outlives_an_unexpected_error(tmp_path, mended):
    library, told, failed = Library(str(tmp_path / "library.sqlite")), [], threading.Event()
    store = library.store

    def store_badly(*arguments):
        if not (mended and failed.is_set()):
            failed.set()
            raise KeyError("a bug")
        store(*arguments)

    library.store = store_badly
    with runs.Streamer(tmp_path / "run", library, told.append) as streamer:
        listeners = [streamer, once(events.Point, lambda: failed.wait(60))]
        runs.rehearse(write(tmp_path, CALIBRATION), tmp_path / "run", listeners=listeners)
    assert "in store_badly" in log_in(tmp_path / "run")
    assert sum("a bug" in line for line in told) == 1
    assert streamer.trouble is None if mended else "KeyError('a bug')" in streamer.trouble


def test_two_runs_in_one_process_keep_their_logs_apart(tmp_path):
    protocol = write(tmp_path, CALIBRATION)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda name: runs.rehearse(protocol, tmp_path / name), "ab"))
    for result in results:
        lines = log_in(result.folder).splitlines()
        with Journal.open(result.folder) as journal:
            kinds = [type(record).__name__ for record in journal.records()]
        assert f"takes up run {result.id}" in lines[0]
        assert [line.split(": ")[1].split()[0] for line in lines[1:-1]] == kinds
        assert lines[-1].endswith(f"Ending: The run in {result.folder} is complete.")


def test_a_log_whose_folder_has_gone_is_no_error(tmp_path, capsys):
    (folder := tmp_path / "run").mkdir()
    (log := log_of(folder)).info("First.")
    assert "First." in log_in(folder)
    shutil.rmtree(folder)
    log.info("Second.")
    assert (folder.exists(), capsys.readouterr().err) == (False, "")
