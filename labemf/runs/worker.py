"""The program of a detached run. It reads its job from standard input."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from labemf import runs, thermo
from labemf.acquisition import Controls, Journal
from labemf.acquisition.log import log_of
from labemf.acquisition.signals import signals_stop_the_command
from labemf.bench import Prompt, parse_bench
from labemf.bench.notices import Notices
from labemf.errors import InputError, RunStopped
from labemf.library import Library
from labemf.runs.jobs import BAD_INPUT, Job
from labemf.runs.queues import Queue
from labemf.runs.roles import bench_text_of
from labemf.runs.starting import plan_text
from labemf.thermo.declarations import declare_from

_STOPPED, _LAST_NOTICE_S = 3, 10.0


class _Elsewhere:
    """The person at a rehearsal, who answers from another process."""

    def ask(self, _prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        while True:
            meanwhile()


def main() -> int:
    """Carry out the job, and return the exit status that `labemf run` would have."""
    try:
        job = Job.from_text(sys.stdin.buffer.read())
        declare_from(job.declared_species)
        controls = Controls(job.speed or math.inf, headless=True)
        with signals_stop_the_command(controls, exits_after=True):
            result = _carry_out(job, controls)
    except (InputError, thermo.ThermoError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except RunStopped as stop:  # before the run had begun
        print(stop, file=sys.stderr)
        return 1
    if result.complete and job.queue and not controls.stopping:
        _start_next(job, Queue(job.queue), controls.speed)
    return 0 if result.complete else _STOPPED


def _carry_out(job: Job, controls: Controls) -> runs.RunResult:
    with runs.Streamer(job.folder, Library(job.library)) as streamer:
        if job.protocol_text is None:
            return runs.resume(
                job.folder,
                trainee=job.trainee,
                bench=job.bench,
                listeners=[streamer],
                controls=controls,
            )
        planned = replace(plan_text(job.protocol_text, job.name, job.parameters), pace=job.pace)
        if job.bench:
            return runs.run(planned, job.bench, job.folder, listeners=[streamer], controls=controls)
        return runs.rehearse(
            planned,
            job.folder,
            runs.Simulation.of(job.simulation, "the simulation"),
            operator=_Elsewhere() if job.trainee else None,
            listeners=[streamer],
            controls=controls,
        )


def _start_next(job: Job, queue: Queue, speed: float) -> None:
    try:
        queue.start_next(job.library, speed if math.isfinite(speed) else None)
    except (InputError, RunStopped) as error:
        text = f"The next run in the queue did not start: {error}"
        log_of(job.folder).warning("%s", text)
        _notify(job.folder, text)


def _notify(folder: Path, text: str) -> None:
    with suppress(InputError), Journal.open(folder) as journal:
        if notify := parse_bench(bench_text_of(journal)).notify:
            notices = Notices(notify.command)
            notices.send(text)
            notices.wait(_LAST_NOTICE_S)


if __name__ == "__main__":
    sys.exit(main())
