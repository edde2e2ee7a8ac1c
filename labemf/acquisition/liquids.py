"""The steps that move liquid. None of them can be taken back."""

from typing import Any

from labemf.acquisition import events
from labemf.acquisition.run import Run
from labemf.bench import Prompt
from labemf.bench.roles import Doser
from labemf.errors import RunStopped
from labemf.protocol import Add, Fill, Prime, Stock

_POLL_S = 1.0
_SLOWEST_ML_PER_MIN, _LONGEST_REFILLS_S = 0.5, 300.0


def prime(run: Run, step: Prime) -> None:
    index = run.bench.doser_for(step.stock.name)
    entry = run.bench.file.doser[index]
    if entry.stock is None and not entry.manual:
        _ask(
            run,
            step.stock,
            job="prime",
            text=f"Take the burette's tip out of the cell. Rinse and prime the burette with "
            f"{step.stock.name}, leaving no bubbles, and put the tip back.",
            doser=index,
        )
    run.record(events.Prepared)


def fill(run: Run, step: Fill) -> None:
    text = (
        f"Empty, rinse and dry the cell and the electrodes. Fill it with {step.volume_mL:g} mL of "
        f"{step.stock.name}, put the electrodes in and start the stirrer."
    )
    volume_mL = _ask(run, step.stock, job="fill", text=text, amount=step.volume_mL, unit="mL")
    run.record(events.Filled, volume_mL=volume_mL)


def add(run: Run, step: Add) -> None:
    volume_mL = step.volume_mL - run.progress.delivered_mL
    if run.progress.contents.volume_mL + volume_mL > 1.001 * run.protocol.cell.max_volume_mL:
        raise RunStopped(
            f"Another {volume_mL:g} mL would overflow the cell, since more went in than was "
            "planned. Start a new run for the points that are left."
        )
    if station := run.bench.dosers[run.bench.doser_for(step.stock.name)]:
        with station.in_use() as doser:
            _dose(run, doser, volume_mL)
    else:
        run.record(events.AdditionBegun, volume_mL=volume_mL, counter_mL=None)
        text = f"Add about {volume_mL:g} mL of {step.stock.name} to the cell."
        added = _ask(
            run, step.stock, job="add", text=text, amount=volume_mL, unit="mL", must_type=True
        )
        run.record(events.AdditionEnded, delivered_mL=added, complete=True)


def _dose(run: Run, doser: Doser, volume_mL: float) -> None:
    """The doser's own counter says what was delivered, however the addition ends."""
    before_mL = doser.counter_mL
    run.record(events.AdditionBegun, volume_mL=volume_mL, counter_mL=before_mL)
    deadline_s = run.time_s + 60 * volume_mL / _SLOWEST_ML_PER_MIN + _LONGEST_REFILLS_S
    finished = False
    try:
        doser.start(volume_mL)
        while not (finished := doser.finished()):
            if run.time_s > deadline_s:
                raise RunStopped("The doser never finished its addition. Check its display.")
            run.wait(_POLL_S)
    finally:
        if not finished:
            doser.stop()
        delivered_mL = round(doser.counter_mL - before_mL, 6)
        least_mL = volume_mL - doser.step_mL if finished else 0
        if not least_mL - 1e-6 <= delivered_mL <= volume_mL + doser.step_mL + 1e-6:
            raise RunStopped(
                f"The doser's counter moved by {delivered_mL:g} mL when {volume_mL:g} mL was asked "
                "for, so what went in is not known. Check that nobody reset it."
            )
        complete = volume_mL - delivered_mL < doser.step_mL / 2 or finished
        run.record(events.AdditionEnded, delivered_mL=delivered_mL, complete=complete)


def _ask(run: Run, stock: Stock, **prompt: Any) -> float | None:
    liquid: dict[str, Any] = {
        "molality": stock.molality,
        "density_g_per_mL": stock.density_g_per_mL,
    }
    return run.bench.operator.ask(Prompt(**prompt, **liquid))
