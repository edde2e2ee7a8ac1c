"""Additions. Each is written down first, started once, and then settled from the evidence."""

from contextlib import suppress

from labemf.acquisition import events
from labemf.acquisition.dosers import check_counter
from labemf.acquisition.evidence import SMALLEST_REST_ML, record_end, settle
from labemf.acquisition.liquids import ask_about, counter_mL, note_counters, weight_g
from labemf.acquisition.pumping import deliver
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.acquisition.witness import look_at_cell
from labemf.bench import BenchFault
from labemf.bench.roles import Doser
from labemf.bench.schema import DoserEntry
from labemf.bench.station import Station
from labemf.errors import RunStopped
from labemf.protocol import Add
from labemf.protocol.contents import Unit

_MOST_IDLE_TRIES = 5  # in a row that deliver nothing; one or two may be a fault that passes
_ROUNDING_ML = 1e-6  # so that additions which sum to a whole reservoir still fit into it
_BRIM = 1.002  # of the cell's volume, which the rounding of a plan's amounts may pass
_FOR_SOLIDS = DoserEntry.model_validate({"driver": "manual", "amounts_in": "g"})


def add(run: Run, step: Add) -> None:
    """Make one try at an addition.

    If it falls short, the step is not over, and the loop comes back for the rest.
    """
    progress = run.progress
    station, entry = None, _FOR_SOLIDS  # no station means that a person adds
    if not step.stock.is_solid:
        index = run.equipment.doser_of(step)
        station, entry = run.bench.dosers[index], run.bench.file.doser[index]
    if progress.in_flight:  # it was begun before a stop, and must not be begun again
        settle(run, step, station)
        return
    if run.cell_unseen:
        look_at_cell(run)
        return

    in_already_mL = progress.towards_mL(step)
    volume_mL = round(step.volume_mL - in_already_mL, 2)
    if in_already_mL and volume_mL < SMALLEST_REST_ML:
        record_end(run, step, 0.0, "g" if step.stock.is_solid else "mL", "operator", complete=True)
        return
    _refuse_overflow(run, volume_mL)
    if progress.idle_tries >= _MOST_IDLE_TRIES:
        raise RunStopped(f"{station}: it does not deliver. Check its display.")
    if entry.reservoir_mL:
        volume_mL = min(volume_mL, entry.reservoir_mL)
        _see_to_reservoir(run, step, entry.reservoir_mL, volume_mL)

    if station:
        _dose(run, step, station, volume_mL)
    else:
        is_weighed = run.bench.file.balance or run.protocol.cell.by_weight
        _by_hand(run, step, volume_mL, "g" if is_weighed else entry.amounts_in)


def _refuse_overflow(run: Run, volume_mL: float) -> None:
    if run.progress.contents.volume_mL + volume_mL > _BRIM * run.protocol.cell.max_volume_mL:
        raise RunStopped(
            "The next addition would overflow the cell, since more went in than was planned. "
            "Correct a mistyped amount with labemf correct, or start a new run."
        )


def _see_to_reservoir(run: Run, step: Add, holds_mL: float, volume_mL: float) -> None:
    name = step.stock.name
    if run.progress.drawn_mL.get(name, 0) + volume_mL > holds_mL + _ROUNDING_ML:
        if not run.progress.just_resumed:
            raise RunStopped(f"The doser has too little {name} left for {volume_mL:g} mL.")
        text = f"Refill the doser with {name}."
        ask_about(run, step.stock, "prime", text, doser=run.equipment.doser_of(step))
        run.record(events.Refilled)
        note_counters(run)


def _dose(run: Run, step: Add, station: Station[Doser], volume_mL: float) -> None:
    volume_mL = min(volume_mL, patiently(run, station, lambda doser: doser.most_mL))
    if not check_counter(run, station):
        return  # what is left to add may have changed
    connections = station.connections
    patiently(run, station, lambda doser: doser.prepare(volume_mL))
    before_mL, before_g = counter_mL(run, station), weight_g(run)
    if station.connections != connections:
        return  # it may have lost power, and with it the volume that it was just given
    run.record(
        events.AdditionBegun,
        volume_mL=volume_mL,
        counter_mL=before_mL,
        balance_g=before_g,
        amount=volume_mL,
        doser=station.role,
    )
    try:
        deliver(run, station, volume_mL)
    except BenchFault as fault:
        run.note_fault(station.role, str(fault))
    except (RunStopped, KeyboardInterrupt):
        with suppress(RunStopped):  # what cannot be settled now is settled on resuming
            with station.in_use() as doser:
                doser.stop()
            settle(run, step, station, may_ask=False)
        raise
    else:
        with suppress(BenchFault), station.in_use() as doser:
            doser.stop()  # it is known to stand still from here on, whatever it said
    settle(run, step, station)


def _by_hand(run: Run, step: Add, volume_mL: float, unit: Unit) -> None:
    before_g = weight_g(run)
    amount = round(volume_mL * step.stock.per_mL(unit), 2)
    run.record(
        events.AdditionBegun,
        volume_mL=0.0 if step.stock.is_solid else volume_mL,
        counter_mL=None,
        balance_g=before_g,
        amount=amount,
        unit=unit,
    )
    run.show()  # from here on, only the operator knows whether the cell is as it was
    text = f"Add about {amount:g} {unit} of {step.stock.name} to the cell."
    weighed = before_g is not None
    if weighed:
        text += " Put its vessel back on the balance."
    added = ask_about(
        run,
        step.stock,
        "add",
        text,
        amount=amount,
        unit=unit,
        must_type=not weighed,
        weighed=weighed,
    )
    if added is None:
        settle(run, step, None)
    else:
        record_end(run, step, added, unit, "operator", complete=True)
