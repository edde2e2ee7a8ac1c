"""Runs that are killed, or beset by faults, and then judged by the simulator's own ledger."""

import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from random import Random
from types import SimpleNamespace

from serial.urlhandler import protocol_socket

from labemf import runs, thermo
from labemf.acquisition.listeners import never_blocks
from labemf.errors import InputError, RunStopped
from labemf.protocol import Add
from labemf.runs.starting import load_protocol
from rehearsing import simulated, write

METERS = ["keithley-6517", "keithley-6514", "keithley-617", "keithley-2000", "orion-star"]
BATHS = ["julabo", "lauda", "huber", "neslab-rte"]
DOSERS = ["titronic", "ne-1000", "dosimat-765"]
FAULTS = ["drop", "late", "split", "corrupt", "disconnect", "power-cycle", "overflow", "alarm"]


def go_on(folder, listeners=()):
    """Start the run, or resume it if it has been started."""
    protocol_socket.time = SimpleNamespace(sleep=lambda _: None)  # see conftest.py
    if (folder / "run" / "journal.sqlite").exists():
        return runs.resume(folder / "run", operator=None, listeners=listeners)
    files = folder / "protocol.toml", folder / "bench.toml", folder / "run"
    return runs.run(*files, operator=None, listeners=listeners)


def judged(folder, sim):
    """The worst error in ln γ± among the points called good. Raises if anything was lost."""
    result, plan = runs.analyse(folder / "run"), load_protocol(folder / "protocol.toml").plan
    planned = [step.volume_mL for step in plan.steps if isinstance(step, Add)]
    assert result.complete, result.stop_reason
    assert len(result.points) == plan.points
    # The smallest addition is 30 mL, and the dosing error 0.05 % of each.
    assert abs(sum(sim.ledger) - sum(planned)) < 0.5, (sim.ledger, planned)
    good = [point for point in result.points if point.reading.settled and point.ln_gamma]
    true = (thermo.model().activities(point.reading.molality).ln_gamma["NaCl"] for point in good)
    return max(abs(point.ln_gamma - ln_gamma) for point, ln_gamma in zip(good, true, strict=True))


def killed_run(folder, seed, kills=4):
    """Half the kills come at a random moment of wall time, and half while liquid is flowing."""
    random, context = Random(seed), multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["campaigns"])
    doser, landed, in_additions, confirmed = DOSERS[seed % 3], 0, 0, []
    with simulated(write(folder), seed=seed, doser=doser) as sim:
        write(folder, sim.serve_clock_and_operator(), "bench.toml")
        sleep, piston = sim.sleep, sim.instruments["doser"].piston
        for attempt in range(kills + 1):
            child = context.Process(target=go_on, args=(folder,))

            def kill(child=child):
                with suppress(ProcessLookupError):
                    os.kill(child.pid, signal.SIGKILL)

            def sleep_or_kill(seconds, armed=attempt < kills and attempt % 2):
                sleep(seconds)
                if armed and piston.moving and random.random() < 0.05:
                    kill()

            sim.sleep = sleep_or_kill
            child.start()
            timer = threading.Timer(random.uniform(0, 0.3), kill)
            if attempt < kills and not attempt % 2:
                timer.start()
            child.join()
            timer.cancel()
            assert child.exitcode in (0, -signal.SIGKILL)
            landed, in_additions = landed + bool(child.exitcode), in_additions + piston.moving
            if (folder / "run" / "journal.sqlite").exists():
                points = [point.reading for point in runs.analyse(folder / "run").points]
                assert points[: len(confirmed)] == confirmed
                confirmed = points
        return judged(folder, sim), landed, in_additions


def faulty_run(folder, seed):
    """Returns the worst error, the number of faults, and how often the run had to be resumed."""
    random, faults = Random(seed), []
    instruments = {
        "voltmeter": random.choice(METERS),
        "bath": random.choice(BATHS),
        "doser": random.choice(DOSERS),
        "balance": random.choice(["none", "none", "mt-sics", "sbi"]),
    }
    rates = dict.fromkeys(FAULTS, 0.0008)
    with simulated(write(folder), seed=seed, faults=rates, timeout_s=0.05, **instruments) as sim:
        if instruments["doser"] == "titronic":  # it says so little that it would hardly ever fail
            sim.faults["doser"].rates = dict.fromkeys(FAULTS, 0.01)
        write(folder, sim.serve_clock_and_operator(), "bench.toml")

        @never_blocks
        def count(event):
            faults.extend([event] * (type(event).__name__ == "Fault"))

        for stops in range(30):
            with suppress(InputError, RunStopped):  # a fault at the very start is refused as such
                if go_on(folder, [count]).complete:
                    return judged(folder, sim), len(faults), stops
            sim.sleep(120)
    raise AssertionError(runs.analyse(folder / "run").stop_reason)
