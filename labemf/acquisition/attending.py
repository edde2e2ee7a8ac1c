"""While the run waits for a person, at a prompt or in a pause, it goes on sampling."""

from collections.abc import Callable
from functools import partial

from labemf.acquisition import events
from labemf.acquisition.long_waits import noting_a_long_wait
from labemf.acquisition.run import Run, StepWithdrawn
from labemf.bench import BenchFault, Prompt
from labemf.bench.roles import ROUNDING_S
from labemf.errors import RunStopped

_AFTER_FAULT_S = 10.0  # without a sample, so that an open input is not asked at every beat


class MeasureAgain(Exception):
    """The operator wants the last point again, and its solution is still in the cell."""


def ask(run: Run, prompt: Prompt) -> float | None:
    """Prompt the operator, and return the answer once the job is done.

    Sampling goes on meanwhile.
    """
    return _answer(run, prompt, partial(_idle, run))


def choose(run: Run, text: str, choices: dict[str, str], to_go_on: str) -> str:
    """Let the operator choose, and return the key of the choice.

    To stop is always a choice too. It raises `RunStopped`, whose message ends with `to_go_on`.
    """
    contents = run.progress.contents
    prompt = Prompt(
        "choose",
        text,
        molality=contents.molality,
        in_cell_mL=contents.volume_mL,
        choices=choices | {"stop": "Stop the run for now."},
    )
    amendments = run.progress.amendments

    def meanwhile() -> None:
        _idle(run)
        if run.progress.amendments != amendments and run.in_step:
            raise StepWithdrawn  # the amendment may be the answer

    try:
        choice = prompt.chosen(_answer(run, prompt, meanwhile))
    except RunStopped as stop:
        raise RunStopped(f"{text} {to_go_on} {stop}") from stop
    if choice == "stop":
        raise RunStopped(f"{text} {to_go_on}")
    return choice


def hold_while_paused(run: Run) -> None:
    """Return once no pause stands. The pause is recorded, and sampling goes on during it."""
    if run.controls.paused and not run.progress.is_paused:
        run.record(events.Paused)
    try:
        while run.controls.paused:
            _idle(run)
    except MeasureAgain:
        run.controls.paused = False
        run.record(events.Continued)
        raise
    except StepWithdrawn:
        if run.progress.complete:  # otherwise the same pause goes on at the next step
            run.record(events.Continued)
        raise
    if run.progress.is_paused:
        run.record(events.Continued)


def _answer(run: Run, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
    with noting_a_long_wait(run):
        return run.bench.ask(prompt, meanwhile)


def _idle(run: Run) -> None:
    """A moment of waiting, with a sample if one is due."""
    if run.progress.can_repeat and run.controls.take("measure again", run.progress.step):
        raise MeasureAgain
    if run.progress.can_take_back and run.controls.take("take back", run.progress.step):
        raise MeasureAgain
    interval_s = run.rule.interval_s
    if run.time_s >= run.idle_sample_due_s:
        run.idle_sample_due_s = run.time_s + interval_s - ROUNDING_S
        try:
            _sample(run)
        except BenchFault as fault:
            if fault.lasting:
                raise
            run.idle_sample_due_s += _AFTER_FAULT_S  # the electrodes may be out of the cell
    run.wait(min(interval_s, run.bench.clock.longest_nap_s))


def _sample(run: Run) -> None:
    bath_C = None
    if run.bench.bath:
        with run.bench.bath.in_use() as bath:
            bath_C = bath.temperature
    if run.bench.voltmeter:
        with run.bench.voltmeter.in_use() as meter:
            E_mV = meter.measure().E_mV
        run.emit(events.Sample(run.time_s, run.progress.step, E_mV, bath_C))
