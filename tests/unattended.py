"""Runs on the automatic bench, beset by kills, stops, faults and a blocked drain.

They are judged by what was really in the simulated cell, which outlives each killed process.
"""

import multiprocessing
import os
import signal
from bisect import bisect
from collections import Counter
from contextlib import suppress
from random import Random

from campaigns import FAULTS, go_on
from labemf import runs, thermo
from labemf.acquisition import Journal, events
from labemf.errors import InputError, RunStopped
from rehearsing import simulated, write

PROTOCOL = """
repeat_failed = true
[cell]
salt = "NaCl"
start_volume_mL = 200
max_volume_mL = 500
[equilibrium]
interval_s = 20
[[series]]
kind = "calibration"
molality = [0.1, 0.4, 1.0]
[[series]]
kind = "titration"
second_salt = "NaNO3"
ionic_strength = 1.0
points = 3
"""
DRAINED_ML = 1280  # in a whole run
SAME_MOLALITY, SAME_VOLUME_ML, RIGHT_LN_GAMMA = 0.005, 3.0, 0.005


class Truths:
    """What the cell held after each addition, by the simulator's clock."""

    def __init__(self, sim):
        self.times_s, self.states = [], []

        add = sim.cell.add

        def note(*liquid, **how):
            volume_mL = add(*liquid, **how)
            self.times_s.append(sim.now_s())
            self.states.append((sim.cell.molality, sim.cell.volume_mL))
            return volume_mL

        sim.cell.add = note

    def wrong_points(self, folder):
        """Those that are marked good, and whose solution or whose γ± is not as it says."""
        with Journal.open(folder) as journal:
            measured = list(journal.progress().measured.values())
            connections = [one for one in journal.records() if isinstance(one, events.Connected)]
        wrong = []
        for point in runs.analyse(folder).points:
            reading, own = point.reading, measured[point.reading.number - 1]
            if not reading.used:
                continue
            since = [one for one in connections if one.time_s <= reading.time_s][-1]
            at_s = since.clock_s + reading.time_s - since.time_s
            molality, volume_mL = self.states[bisect(self.times_s, at_s) - 1]
            scale = reading.molality["NaCl"]
            off = max(
                abs(m - reading.molality.get(salt, 0)) / max(m, scale)
                for salt, m in molality.items()
            )
            true = thermo.model().activities(molality).ln_gamma["NaCl"]
            miss = 0 if point.ln_gamma is None or point.assumed else abs(point.ln_gamma - true)
            is_pure = not reading.molality.get("NaNO3")  # more of it changes no result
            surplus_mL = 0 if is_pure else abs(volume_mL - own.contents.volume_mL)
            if off > SAME_MOLALITY or surplus_mL > SAME_VOLUME_ML or miss > RIGHT_LN_GAMMA:
                wrong.append((reading.number, off, surplus_mL, miss))
        return wrong


def _carry_on(folder):
    with suppress(InputError, RunStopped):  # a fault at the very start is refused as such
        go_on(folder)


def beset_run(folder, seed, endings=4):
    """Raises if the cell overflows, is left dry by a stop, or gives a wrong point as good."""
    random, context, seen = Random(seed), multiprocessing.get_context("forkserver"), Counter()
    context.set_forkserver_preload(["unattended"])
    settings = {
        "layout": "automatic",
        "doser": random.choice(["titronic", "titronic", "dosimat-765", "ne-1000"]),
        "drain": random.choice(["titronic", "dosimat-765"]),
        "voltmeter": random.choice(["keithley-6517", "keithley-2000", "orion-star"]),
        "drain_blocks_after_mL": random.uniform(0, DRAINED_ML),
        "faults": dict.fromkeys(FAULTS, 0.0005),
        "timeout_s": 0.05,
    }
    with simulated(write(folder, PROTOCOL), seed=seed, **settings) as sim:
        write(folder, sim.serve_clock_and_operator(), "bench.toml")
        truths, sleep = Truths(sim), sim.sleep
        pistons = [one.piston for one in sim.instruments.values() if hasattr(one, "piston")]
        for attempt in range(40):
            child, sent = context.Process(target=_carry_on, args=(folder,)), []
            how = random.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM])
            after_s = sim.now_s() + random.uniform(0, 5000)

            def sleep_or_end(seconds, child=child, how=how, after_s=after_s, sent=sent):
                sleep(seconds)
                is_due = sim.now_s() > after_s and seen["kills"] + seen["stops"] < endings
                if (
                    is_due
                    and not sent
                    and any(p.moving for p in pistons)
                    and random.random() < 0.05
                ):
                    sent.append(how)
                    seen["kills" if how == signal.SIGKILL else "stops"] += 1
                    seen["ended while bare"] += sim.cell.is_bare
                    os.kill(child.pid, how)

            sim.sleep = sleep_or_end
            child.start()
            child.join()
            assert child.exitcode in (0, *(-number for number in sent))
            sim.sleep = sleep
            sim.sleep(120)
            assert sim.cell.most_mL <= 500, f"The cell held {sim.cell.most_mL:.0f} mL."
            if not (folder / "run" / "journal.sqlite").exists():
                continue
            result = runs.analyse(folder / "run")
            if result.points and signal.SIGKILL not in sent:
                assert not sim.cell.is_bare, (attempt, result.stop_reason)
            wrong = truths.wrong_points(folder / "run")
            if wrong and not result.complete and sim.drain.passes_mL == 0:
                # The drain became blocked as it took the last mL, and has not been used since.
                seen["off until the next draining"] = 1
                print(f"Seed {seed}, until the next draining: {wrong}")
            else:
                assert not wrong, wrong
            if result.complete and not sim.cell.is_bare:
                with Journal.open(folder / "run") as journal:
                    kinds = Counter(type(record).__name__ for record in journal.records())
                assert sum(point.reading.excluded is None for point in result.points) == 11
                return seen + Counter(
                    {kind: kinds[kind] for kind in ("Fault", "Blocked", "Doubted")}
                )
    raise AssertionError(f"It did not end: {result.stop_reason}")
