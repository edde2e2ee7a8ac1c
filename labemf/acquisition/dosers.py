"""After a stop or a lost connection: is this the same doser, and has it added anything?"""

import math
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.attending import choose
from labemf.acquisition.liquids import ask_about, counter_mL, note_counter
from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.bench.roles import Doser
from labemf.bench.station import Station
from labemf.errors import RunStopped
from labemf.protocol import Add, Stock
from labemf.protocol.priming import loads_after

_SAME_ML = 0.015  # a counter's last digit is 0.01 mL at worst
_CHECK_PORTS = "Check which burette is at which port, and resume with --bench if they have moved."


def replacement(run: Run, doser: Station[Doser], fault: BenchFault) -> dict[str, Any]:
    """Another doser answers at this address. Returns its description, if it is meant to."""
    doser.identity, doser.serial = None, ""
    found = doser.snapshot()
    for role, known in run.progress.instruments.items():
        if all(found.get(key) == known.get(key) for key in ("identity", "serial")):
            raise RunStopped(f"{doser}: is the one that was the {role}. {_CHECK_PORTS}") from fault
    choices = {"replaced": "It replaces that one, and is primed with the same stock."}
    choose(run, str(fault), choices, "Then resume the run.")
    run.record(events.Warned, text=f"{doser} was replaced by {found['identity']}.")
    note_counter(run, doser, counter_mL(run, doser))
    return found


def check_counter(run: Run, doser: Station[Doser]) -> bool:
    """Compare a doser's counter with the journal, and return whether they agree.

    This is done once for each connection. If they differ, the operator is asked where the liquid
    went or, while the dosers exchange the cell's solution, that filling is made afresh.
    """
    now_mL = counter_mL(run, doser)
    known_mL = run.progress.counters_mL.get(doser.role, now_mL)
    if _is_accounted_for(run, doser, now_mL, known_mL):
        note_counter(run, doser, now_mL)
        return True
    for role, its_mL in run.progress.counters_mL.items():
        if now_mL and _same(now_mL, its_mL):
            raise RunStopped(f"{doser}: has the counter of the {role}. {_CHECK_PORTS}")
    exchange = run.progress.exchange
    if not exchange:
        _ask_where_it_went(run, doser, now_mL, known_mL)
    elif run.progress.step != exchange.start:  # where all of it is yet to be drained
        run.record(events.Abandoned, cause="counter")
    note_counter(run, doser, counter_mL(run, doser))  # the operator may have primed it meanwhile
    return False


def _is_accounted_for(run: Run, doser: Station[Doser], now_mL: float, known_mL: float) -> bool:
    was_compared_on_this_connection = run.counted_at.get(doser.role) == doser.connections
    if was_compared_on_this_connection or _same(now_mL, known_mL):
        return True
    # A counter at zero is harmless if the doser lost power while the run watched over it.
    was_watched = doser.role in run.counted_at
    return now_mL == 0 and was_watched and not _has_a_twin(run, doser)


def _same(one_mL: float, other_mL: float) -> bool:
    return math.isclose(one_mL, other_mL, abs_tol=_SAME_ML)


def _has_a_twin(run: Run, doser: Station[Doser]) -> bool:
    """Whether another doser could stand in its place unnoticed."""
    others = (one for one in run.bench.dosers if one and one is not doser)
    return any((one.identity, one.serial) == (doser.identity, doser.serial) for one in others)


def _ask_where_it_went(run: Run, doser: Station[Doser], now_mL: float, known_mL: float) -> None:
    text = (
        f"{doser}: its counter reads {now_mL:g} mL, but the journal has {known_mL:g} mL. It may "
        "have been primed or switched off, or two burettes may have swapped ports. If this folder "
        "is a copy, its journal is out of date: stop, and resume the original."
    )
    choices = {"elsewhere": "It is the same doser, and nothing more went into the cell."}
    stock = _stock_in(run, doser)
    if stock and run.progress.fillings:
        choices["into the cell"] = f"More {stock.name} went into the cell, and I know how much."
    choice = choose(run, text, choices, "Resume at a terminal to say which.")
    if choice == "into the cell" and stock:
        text = f"How much more {stock.name} went into the cell than the journal has?"
        likely_mL = round(now_mL - known_mL, 3) if now_mL > known_mL else None
        volume_mL = ask_about(
            run, stock, "recall", text, amount=likely_mL, unit="mL", must_type=True
        )
        if volume_mL:
            run.record(events.Surplus, stock=stock, volume_mL=volume_mL)


def _stock_in(run: Run, doser: Station[Doser]) -> Stock | None:
    """The one that it was primed with, or that it adds next, or else the one that it added last."""
    steps, now = run.progress.plan.steps, run.progress.step
    for index, stock in loads_after(steps[:now]).items():
        if index is not None and run.bench.dosers[index] is doser:
            return stock
    in_order = (*steps[now:], *reversed(steps[:now]))
    doses = (step for step in in_order if isinstance(step, Add) and not step.stock.is_solid)
    own = (dose for dose in doses if run.bench.dosers[run.equipment.doser_of(dose)] is doser)
    return next((dose.stock for dose in own), None)
