"""Whole runs: the calls that the terminal, the window and scripts all make.

>>> from labemf import runs
>>> result = runs.rehearse("nacl-nano3", "my-run")  # doctest: +SKIP
"""

from labemf.acquisition import Controls
from labemf.bench.simulated import Simulation
from labemf.live.states import RunStatus, live_runs
from labemf.runs.amending import correct, correct_amount, exclude
from labemf.runs.discarding import Discarded, discard
from labemf.runs.foreseeing import Foreseen, foresee
from labemf.runs.interruptions import Interruption
from labemf.runs.jobs import Job, detach
from labemf.runs.journal_readings import readings
from labemf.runs.outputs import export, frames, report
from labemf.runs.previewing import Preview, plan_on_bench, preview, within_hours
from labemf.runs.queues import Queue
from labemf.runs.rehearsal import rehearse
from labemf.runs.reordering import reorder
from labemf.runs.results import RunResult, analyse
from labemf.runs.resuming import resume
from labemf.runs.shortening import shorten
from labemf.runs.starting import Planned, load_protocol, run
from labemf.runs.steering import status, tell
from labemf.runs.streaming import Streamer
from labemf.runs.syncing import sync

__all__ = [
    "Controls",
    "Discarded",
    "Foreseen",
    "Interruption",
    "Job",
    "Planned",
    "Preview",
    "Queue",
    "RunResult",
    "RunStatus",
    "Simulation",
    "Streamer",
    "analyse",
    "correct",
    "correct_amount",
    "detach",
    "discard",
    "exclude",
    "export",
    "foresee",
    "frames",
    "live_runs",
    "load_protocol",
    "plan_on_bench",
    "preview",
    "readings",
    "rehearse",
    "reorder",
    "report",
    "resume",
    "run",
    "shorten",
    "status",
    "sync",
    "tell",
    "within_hours",
]
