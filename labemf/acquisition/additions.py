"""Additions. Each is written down first, started once, and then settled from the evidence."""

from contextlib import suppress

from labemf.acquisition import events
from labemf.acquisition.liquids import ask_about, weight_g
from labemf.acquisition.recovery import patiently, twice
from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.bench.roles import Doser
from labemf.bench.schema import DoserEntry
from labemf.bench.station import Station
from labemf.errors import RunStopped
from labemf.protocol import Add

_POLL_S, _STEP_ML = 1.0, 0.01
_SLOWEST_ML_PER_MIN, _LONGEST_REFILLS_S = 0.5, 300.0
_MOST_IDLE_TRIES = 5
_BY_HAND = DoserEntry.model_validate({"driver": "manual", "amounts_in": "g"})


def add(run: Run, step: Add) -> None:
    """One go. If it falls short, the step is not over, and the loop comes back for the rest."""
    progress, station, entry = run.progress, None, _BY_HAND
    if not step.stock.is_solid:
        index = run.bench.doser_for(step.stock.name)
        station, entry = run.bench.dosers[index], run.bench.file.doser[index]
    if progress.in_flight:
        _settle(run, step, station)
        return
    volume_mL = round(step.volume_mL - progress.delivered_mL, 2)
    if progress.contents.volume_mL + volume_mL > 1.002 * run.protocol.cell.max_volume_mL:
        raise RunStopped(
            f"Another {volume_mL:g} mL would overflow the cell, since more went in than was "
            "planned. Correct a mistyped amount with labemf correct, or start a new run."
        )
    if progress.idle_tries >= _MOST_IDLE_TRIES:
        raise RunStopped(f"{station}: it does not deliver. Check its display.")
    if entry.reservoir_mL:
        volume_mL = min(volume_mL, entry.reservoir_mL)
        if progress.drawn_mL.get(step.stock.name, 0) + volume_mL > entry.reservoir_mL + 1e-6:
            if not progress.just_resumed:
                raise RunStopped(
                    f"The doser has too little {step.stock.name} left for {volume_mL:g} mL."
                )
            ask_about(run, step.stock, "prime", f"Refill the doser with {step.stock.name}.")
            run.record(events.Refilled)
    if station:
        _dose(run, step, station, volume_mL)
    else:
        weighed = run.bench.file.balance or run.protocol.cell.by_weight
        _by_hand(run, step, volume_mL, "g" if weighed else entry.amounts_in)


def _dose(run: Run, step: Add, station: Station[Doser], volume_mL: float) -> None:
    volume_mL = min(volume_mL, patiently(run, station, lambda doser: doser.most_mL))
    patiently(run, station, lambda doser: doser.prepare(volume_mL))
    faults = run.progress.faults
    counter_mL, before_g = _counter_mL(run, station), weight_g(run)
    if run.progress.faults != faults:
        return  # it may have lost power, and with it the volume that it was just given
    run.record(events.AdditionBegun, volume_mL=volume_mL, counter_mL=counter_mL, balance_g=before_g)
    deadline_s = run.time_s + 60 * volume_mL / _SLOWEST_ML_PER_MIN + _LONGEST_REFILLS_S
    try:
        with station.in_use() as doser:
            doser.start(volume_mL)
            while not doser.finished() and run.time_s < deadline_s:
                run.wait(_POLL_S + volume_mL / 10)
    except BenchFault as fault:
        run.record(events.Fault, text=str(fault))
    except (RunStopped, KeyboardInterrupt):
        with suppress(RunStopped):  # what cannot be settled now is settled on resuming
            with station.in_use() as doser:
                doser.stop()
            _settle(run, step, station, may_ask=False)
        raise
    else:
        with suppress(BenchFault), station.in_use() as doser:
            doser.stop()  # it is known to stand still from here on, whatever it said
    _settle(run, step, station)


def _by_hand(run: Run, step: Add, volume_mL: float, unit: str) -> None:
    before_g, per_mL = weight_g(run), step.stock.weighs_g_per_mL if unit == "g" else 1.0
    run.record(events.AdditionBegun, volume_mL=volume_mL, counter_mL=None, balance_g=before_g)
    run.show()  # from here on, the last point cannot be measured again
    amount = round(volume_mL * per_mL, 2)
    text = f"Add about {amount:g} {unit} of {step.stock.name} to the cell."
    weighed = before_g is not None
    text += " Put its vessel back on the balance." * weighed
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
        _settle(run, step, None)
    else:
        run.record(events.AdditionEnded, delivered_mL=added / per_mL, complete=True, by="operator")


def _settle(run: Run, step: Add, station: Station[Doser] | None, may_ask: bool = True) -> None:
    """What went in: by the balance, or else the doser's counter, or else the operator's word."""
    begun = run.progress.in_flight
    assert begun is not None
    counted_mL = weighed_mL = None
    if station and begun.counter_mL is not None:
        now_mL = _counter_mL(run, station)
        moved_mL = round(now_mL - begun.counter_mL, 6)
        # A counter at zero may have lost power in mid-addition, and then proves nothing.
        if now_mL > 0 and 0 <= moved_mL <= begun.volume_mL + 1.5 * _STEP_ML:
            counted_mL = moved_mL
    if begun.balance_g is not None and (may_ask or run.bench.balance):
        weighed_mL = abs((weight_g(run) or 0) - begun.balance_g) / step.stock.weighs_g_per_mL
        if weighed_mL > 1.25 * begun.volume_mL + 0.05:
            weighed_mL = None
    evidence: dict[events.Evidence, float | None] = {"balance": weighed_mL, "counter": counted_mL}
    if (
        weighed_mL is not None
        and counted_mL is not None
        and abs(weighed_mL - counted_mL) > 0.02 * counted_mL + 0.02
    ):
        run.record(
            events.Warned,
            text=f"The doser counted {counted_mL:g} mL, but the balance saw {weighed_mL:.3f} mL.",
        )
        evidence = {}
    by: events.Evidence = next((by for by, mL in evidence.items() if mL is not None), "operator")
    delivered_mL = evidence.get(by)
    if delivered_mL is None:
        if not may_ask:
            return
        text = (
            f"It is not known how much of {begun.volume_mL:g} mL of {step.stock.name} went into "
            "the cell. Find out, and type it (0 for none). If you cannot, stop, and start "
            "a new run."
        )
        delivered_mL = (
            ask_about(
                run, step.stock, "recall", text, amount=begun.volume_mL, unit="mL", must_type=True
            )
            or 0.0
        )
    short_mL = (
        step.volume_mL
        - run.progress.delivered_mL
        - (counted_mL if evidence and counted_mL else delivered_mL)
    )
    complete = short_mL < 1.5 * _STEP_ML or (station is None and delivered_mL > begun.volume_mL / 2)
    run.record(events.AdditionEnded, delivered_mL=delivered_mL, complete=complete, by=by)


def _counter_mL(run: Run, station: Station[Doser]) -> float:
    return twice(run, station, lambda doser: doser.counter_mL, within=0)
