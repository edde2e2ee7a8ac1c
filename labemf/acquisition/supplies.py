"""The reservoirs and the waste bottle, which are seen to while the electrodes are still covered."""

from labemf.acquisition import events
from labemf.acquisition.attending import ask
from labemf.acquisition.liquids import note_counters
from labemf.acquisition.run import Run
from labemf.bench import Prompt
from labemf.protocol import Add, exchanges


def restock(run: Run, why: str = "") -> None:
    """Have the operator fill the reservoirs and empty the waste bottle. `why` if out of turn."""
    text = (
        f"{why} Fill each doser's reservoir, and empty the waste bottle. See that the electrodes, "
        "the dosers' tips and the drain's tube are in the cell, and that the stirrer is on."
    )
    ask(run, Prompt("restock", text.strip()))
    run.record(events.Restocked, planned=not why)
    note_counters(run)


def see_to_supplies(run: Run) -> None:
    """Before a filling begins: they must last until the next one."""
    progress = run.progress
    steps = progress.plan.steps[progress.step :]
    drawn_mL = {
        step.doser: progress.drawn_mL.get(step.stock.name, 0.0)
        for step in reversed(steps)
        if isinstance(step, Add) and step.doser is not None
    }
    needs = exchanges.needs_of_filling(steps, 0)
    if exchanges.runs_short(run.equipment, drawn_mL, progress.wasted_mL, needs):
        restock(run, "A reservoir or the waste bottle would not last for the next filling.")
