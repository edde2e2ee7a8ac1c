"""The operator's steps with liquids: priming, filling and weighing."""

from typing import Any

from labemf.acquisition import events
from labemf.acquisition.attending import ask
from labemf.acquisition.recovery import twice
from labemf.acquisition.run import Run
from labemf.bench import Prompt
from labemf.bench.prompt import Job
from labemf.bench.roles import Doser
from labemf.bench.station import Station
from labemf.protocol import Fill, Prime, Stock

_SAME_WEIGHT_G = 0.0015  # a balance that reads to 1 mg may flicker in its last digit


def prime(run: Run, step: Prime) -> None:
    """Have the operator prime a doser, unless it always holds that stock or is a person."""
    if run.equipment.needs_operator(step):
        text = (
            f"Take {step.burette}'s tip out of the cell. Rinse and prime {step.burette} with "
            f"{step.stock.name}, leaving no bubbles, and put the tip back."
        )
        ask_about(run, step.stock, "prime", text, doser=run.equipment.doser_of(step))
        run.record(events.Refilled)
        note_counters(run)
    run.record(events.Prepared)


def fill(run: Run, step: Fill) -> None:
    """Have the operator empty and fill the cell, and record the volume that went in."""
    text = (
        f"Empty, rinse and dry the cell and the electrodes. Fill it with {step.what}, "
        "put the electrodes in and start the stirrer."
    )
    if run.progress.bath_pending and run.bench.bath is None:
        text += (
            f" Then wait until the bath is within {run.rule.temperature_tolerance_C:g} °C of "
            f"{run.progress.bath_C:g} °C."
        )
    volume_mL = ask_about(run, step.stock, "fill", text, amount=step.volume_mL, unit="mL")
    run.record(events.Filled, volume_mL=step.volume_mL if volume_mL is None else volume_mL)
    run.cell_unseen = False
    note_counters(run)


def counter_mL(run: Run, doser: Station[Doser]) -> float:
    """Return the doser's counter in mL, once two readings in a row agree."""
    return twice(run, doser, lambda device: device.counter_mL, within=0)


def note_counters(run: Run) -> None:
    """The operator has been at the bench, and may have rinsed or primed any burette."""
    for doser in filter(None, run.bench.dosers):
        note_counter(run, doser, counter_mL(run, doser))


def note_counter(run: Run, doser: Station[Doser], now_mL: float) -> None:
    """Record that the doser's counter should read `now_mL` from here on."""
    if now_mL != run.progress.counters_mL.get(doser.role):
        run.record(events.Counted, doser=doser.role, counter_mL=now_mL)
    run.counted_at[doser.role] = doser.connections


def weight_g(run: Run) -> float | None:
    """Return the grams that the balance shows, or None if the bench has no balance."""
    if run.bench.balance:
        return twice(
            run, run.bench.balance, lambda balance: balance.weight_g, within=_SAME_WEIGHT_G
        )
    if run.bench.file.balance:
        return ask(run, Prompt("weigh", "Read the balance.", unit="g", must_type=True))
    return None


def ask_about(run: Run, stock: Stock, job: Job, text: str, **details: Any) -> float | None:
    """Give the operator a job with that stock, and return the answer. `details` go to `Prompt`."""
    in_cell_mL = run.progress.contents.volume_mL
    return ask(run, prompt_about(stock, job, text, in_cell_mL=in_cell_mL, **details))


def prompt_about(stock: Stock, job: Job, text: str = "", **details: Any) -> Prompt:
    """Return a prompt that describes the stock, so that a simulated operator can pour it."""
    return Prompt(
        job,
        text,
        molality=stock.molality,
        density_g_per_mL=stock.density_g_per_mL,
        solvent=vars(stock.solvent),
        **details,
    )
