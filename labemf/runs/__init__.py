"""Whole runs: the calls that the terminal, the window and scripts all make.

>>> from labemf import runs
>>> result = runs.rehearse("nacl-nano3", "my-run")  # doctest: +SKIP
"""

from labemf.acquisition import Controls
from labemf.bench.simulated import Simulation
from labemf.runs.amending import correct, correct_amount, exclude
from labemf.runs.interruptions import Interruption
from labemf.runs.journal_readings import readings
from labemf.runs.outputs import export, frames, report
from labemf.runs.rehearsal import rehearse
from labemf.runs.results import RunResult, analyse
from labemf.runs.resuming import resume
from labemf.runs.starting import run
from labemf.runs.streaming import Streamer
from labemf.runs.syncing import sync

__all__ = [
    "Controls",
    "Interruption",
    "RunResult",
    "Simulation",
    "Streamer",
    "analyse",
    "correct",
    "correct_amount",
    "exclude",
    "export",
    "frames",
    "readings",
    "rehearse",
    "report",
    "resume",
    "run",
    "sync",
]
