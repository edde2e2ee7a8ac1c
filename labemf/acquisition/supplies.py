"""The reservoirs and the waste bottle, which are seen to while the electrodes are still covered."""

from collections.abc import Mapping
from dataclasses import replace

from labemf.acquisition import events
from labemf.acquisition.attending import ask
from labemf.acquisition.liquids import note_counters
from labemf.acquisition.run import Run
from labemf.bench import Prompt
from labemf.protocol import Add, Equipment, exchanges
from labemf.protocol.reservoirs import reservoirs, waste

_SLACK = 1.01  # a balance may find that a little more went in than was planned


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
    """Ask for a visit if a reservoir or the waste bottle would not last for this filling."""
    progress = run.progress
    steps = progress.plan.steps[progress.step :]
    in_doser: dict[int, str] = {}  # the name of the stock that each adds next
    for step in steps:
        if isinstance(step, Add) and step.doser is not None:
            in_doser.setdefault(step.doser, step.stock.name)
    drawn_mL = {doser: progress.drawn_mL.get(name, 0.0) for doser, name in in_doser.items()}
    needs = exchanges.needs_of_filling(steps, 0)
    if exchanges.runs_short(_as_listed(run, in_doser), drawn_mL, progress.wasted_mL, needs):
        restock(run, "A reservoir or the waste bottle would not last for the next filling.")


def _as_listed(run: Run, in_doser: Mapping[int, str]) -> Equipment:
    """A bottle whose size the bench file does not give holds what the plan listed for it."""
    equipment, steps, repeats = run.equipment, run.progress.as_written, run.protocol.repeat_failed
    if equipment.drain is None:  # the operator sees the bottles at every filling
        return equipment
    listed = {(r.doser - 1, r.stock): r.volume_mL for r in reservoirs(steps, equipment, repeats)}
    dosers = []
    for index, doser in enumerate(equipment.dosers):
        listed_mL = listed.get((index, in_doser.get(index, "")))
        dosers.append(replace(doser, reservoir_mL=doser.reservoir_mL or _with_slack(listed_mL)))
    waste_mL = equipment.drain.waste_mL or waste(steps, equipment, repeats).bottle_mL
    drain = replace(equipment.drain, waste_mL=waste_mL)
    return replace(equipment, dosers=tuple(dosers), drain=drain)


def _with_slack(listed_mL: float | None) -> float | None:
    return listed_mL and _SLACK * listed_mL
