"""The library's commands among a million points, in SQLite and PostgreSQL.

Usage: PYTHONPATH=tests library.py [large]. It needs 7 GB in the temporary folder. With `large`, it
fits and plots a system of 20,000 points instead, which takes minutes.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import sqlalchemy as sa

from labemf import runs
from labemf.bench.simulated import Simulation
from labemf.cli.app import app
from labemf.library import Library, schema
from labemf.library.database import engine_for
from labemf.library.store import system_of
from labemf.runs.syncing import store
from postgres import postgres

STORED, IN_LARGE_SYSTEM = 1_000_000, 20_000  # points
ROUNDS = 5
NOISE_MV = 0.03  # so that no two runs of the large system are the same
USUAL, LARGE = ("NaBr", "NaNO3"), ("NaCl", "NaNO3")
OTHERS = [
    (first, second)
    for first in ("KCl", "KBr", "LiCl", "CsCl", "MgCl2", "CaCl2", "KNO3", "LiNO3", "RbCl", "BaCl2")
    for second in ("NH4Cl", "NaI", "KI", "LiBr", "CsI")
]
CAMPAIGN = """
[cell]
salt = "{}"
start_volume_mL = 200
max_volume_mL = 500
[equilibrium]
interval_s = 30
[[series]]
kind = "calibration"
molality = [0.1, 0.2, 0.5, 1, 2, 4]
[[series]]
kind = "titration"
second_salt = "{}"
ionic_strength = [0.3, 0.5, 1, 1.5, 2, 2.5, 3, 4]
points = 10
"""


def rehearsed(folder: Path, salts: tuple[str, str], seed: int) -> runs.RunResult:
    """A calibration and titrations at eight ionic strengths."""
    (protocol := folder / "campaign.toml").write_text(CAMPAIGN.format(*salts), encoding="utf-8")
    return runs.rehearse(protocol, folder / f"run-{seed}", Simulation(seed=seed))


def store_repeats(library: Library, run: runs.RunResult) -> None:
    """As runs of their own, each with noise of its own, until they make the large system."""
    random = np.random.default_rng(0)
    for _ in range(round(IN_LARGE_SYSTEM / len(run.points))):
        name, points = random.bytes(16).hex(), []
        for point in run.points:
            E_mV = point.reading.E_mV + random.normal(0, NOISE_MV)
            points.append(replace(point, reading=replace(point.reading, source=name, E_mV=E_mV)))
        store(replace(run, id=name), points, library)


def fill(url: str, run: runs.RunResult) -> None:
    """With copies of a stored run, filed under other systems and made within the database."""
    entries, points = schema.runs, schema.points

    def copy(table: sa.Table, key: sa.Column[str], **changed: str) -> sa.Insert:
        columns = [sa.literal(changed[c.name]) if c.name in changed else c for c in table.c]
        return table.insert().from_select(list(table.c), sa.select(*columns).where(key == run.id))

    with engine_for(url).begin() as connection:
        missing = STORED - connection.scalar(sa.select(sa.func.count()).select_from(points))
        for number in range(-(-missing // len(run.points))):
            name, system = f"copy-{number}", system_of(OTHERS[number % len(OTHERS)])
            connection.execute(copy(entries, entries.c.id, id=name))
            connection.execute(copy(points, points.c.run_id, run_id=name, system=system))


def in_process(words: list[str]) -> None:
    """All that the command does, once Python has started and loaded its modules."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        app(words, standalone_mode=False)


def from_the_shell(words: list[str]) -> None:
    """The whole command."""
    subprocess.run([sys.executable, "-m", "labemf", *words], check=True, capture_output=True)


def seconds_of(task: Callable[[], object]) -> tuple[float, float]:
    """By the wall clock, and of the processor. Those leave out a PostgreSQL server's own."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    task()
    return time.perf_counter() - began, sum(os.times()[:4]) - used


def in_words(seconds: Iterable[float]) -> str:
    """Those of the wall clock, and then those of the processor."""
    return "{:.2f} ({:.2f})".format(*seconds)


def commands(salts: tuple[str, str], url: str, folder: Path) -> dict[str, list[str]]:
    """The words of `library fit` and `library plot`."""
    system = [*salts, "--simulated", "--library", url]
    return {
        "fit": ["library", "fit", *system],
        "plot": ["library", "plot", *system, "--out", str(folder / "system.png")],
    }


def measure(database: str, url: str, alone_url: str, folder: Path) -> None:
    """Print a row for each command. `alone_url` is a file with the usual system alone."""
    among, alone = commands(USUAL, url, folder), commands(USUAL, alone_url, folder)
    among["list"], alone["list"] = (["library", "list", "--library", u] for u in (url, alone_url))
    for name, words in among.items():
        in_process(words)  # which loads its modules
        tasks = [
            partial(in_process, words),
            partial(in_process, alone[name]),
            partial(from_the_shell, words),
        ]
        rounds = [[seconds_of(task) for task in tasks] for _ in range(ROUNDS)]
        among_s, alone_s, whole_s = np.median(rounds, axis=0)
        cells = in_words(among_s), f"{among_s[0] / alone_s[0]:.1f}", in_words(whole_s)
        print(f"| {database} | {name} | {' | '.join(cells)} |")
    read = partial(Library(url).readings_of_system, LARGE, simulated=True)
    print(f"| {database} | reading the large system | {in_words(seconds_of(read))} | | |")


def large(folder: Path) -> None:
    """Fit and plot the large system, once each."""
    url = str(folder / "large.sqlite")
    store_repeats(Library(url), rehearsed(folder, LARGE, 3))
    for name, words in commands(LARGE, url, folder).items():
        print(f"{name}: {in_words(seconds_of(partial(from_the_shell, words)))} s")


def main(folder: Path) -> None:
    """Fill each database in turn, and time the commands in it."""
    usual = [rehearsed(folder, USUAL, seed) for seed in (1, 2)]
    repeated = rehearsed(folder, LARGE, 3)
    alone_url = str(folder / "alone.sqlite")
    print(f"The usual system has {sum(len(run.points) for run in usual)} points.\n")
    print(
        "| Database | Command | Seconds (processor) | ÷ that system alone | With Python's start |"
    )
    print("|---|---|---|---|---|")
    with postgres() as (server, _):
        for database, url in (("SQLite", str(folder / "full.sqlite")), ("PostgreSQL", server)):
            for run in usual:
                for address in (url, alone_url):
                    store(run, run.points, Library(address))
            store_repeats(Library(url), repeated)
            fill(url, usual[0])
            measure(database, url, alone_url, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (large if sys.argv[1:] == ["large"] else main)(Path(scratch))
