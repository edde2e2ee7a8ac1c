"""How each record of the journal changes a run's `Progress`.

A live run and a resumed one go through the same records, and so come to the same state.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from labemf.acquisition import events
from labemf.acquisition.exchange_state import Exchange
from labemf.acquisition.fillings import Filling, Measured, Pour
from labemf.protocol import Add, Drain, Fill, Measure, Prime, Step, Stock, Thermostat

if TYPE_CHECKING:
    from labemf.acquisition.progress import Progress


def apply_record(progress: "Progress", record: events.Record) -> None:
    """Change `progress` by the journal's next record."""
    if isinstance(record, events.Corrected | events.Excluded | events.Adjusted):
        progress.amendments += 1
    was_in_hand = progress.step_in_hand
    # The order matters. The first three need the step in hand, and the fourth moves on from it.
    # The last may then go back to the start of an exchange.
    _apply_to_cell(progress, record)
    _apply_to_points(progress, record)
    _apply_to_bench(progress, record)
    _apply_to_plan(progress, record)
    _apply_to_exchange(progress, record, was_in_hand)


def _draw(progress: "Progress", stock: Stock, volume_mL: float) -> None:
    """Count that volume as taken from the stock's reservoir."""
    progress.drawn_mL[stock.name] = progress.drawn_mL.get(stock.name, 0) + volume_mL


def _apply_to_exchange(progress: "Progress", record: events.Record, step: Step | None) -> None:
    """`step` is the one that was in hand."""
    is_drain = isinstance(record, events.DrainBegun | events.Drained)
    if is_drain and progress.exchange is None:
        old = progress.contents.molality if progress.contents_known and progress.fillings else None
        unwatched = (
            isinstance(record, events.Drained) and isinstance(step, Drain) and not step.by_hand
        )
        progress.exchange = Exchange(record.step, old, unseen_leftover=unwatched)
    if (exchange := progress.exchange) is None:
        return
    match record:
        case events.DrainBegun():
            exchange.draining, progress.as_for_last_point = True, False
        case events.Drained(waste_mL=waste_mL):
            exchange.draining, exchange.blocked, exchange.covering_mL = False, None, 0.0
            exchange.drainings += 1
            progress.wasted_mL += waste_mL
        case events.Blocked():
            exchange.blocked = record
        case events.Connected():
            exchange.failed_fillings = 0
        case events.Immersed():
            progress.exchange, progress.contents_known = None, True
        case events.Abandoned(cause=cause):
            exchange.blocked, progress.filling_failed = None, cause == "still bare"
            if progress.filling_failed:
                exchange.failed_fillings += 1
            _start_over(progress, exchange, step)
        case events.Covered(stock=stock, volume_mL=volume_mL, doser=doser):
            _draw(progress, stock, volume_mL)
            progress.counters_mL.pop(doser, None)
            exchange.covering_mL += volume_mL
            _start_over(progress, exchange, step)


def _start_over(progress: "Progress", exchange: Exchange, step: Step | None) -> None:
    if progress.in_flight and isinstance(step, Add):
        _draw(progress, step.stock, progress.in_flight.volume_mL)
        progress.counters_mL.pop(progress.in_flight.doser or "", None)
        exchange.covering_mL += progress.in_flight.volume_mL  # which may all have gone in
    progress.step, progress.in_flight, progress.contents_known = exchange.start, None, False
    exchange.old, exchange.drainings = None, 0


def _apply_to_cell(progress: "Progress", record: events.Record) -> None:
    match record, progress.step_in_hand:
        case events.Filled(volume_mL=volume_mL), Fill(stock):
            progress.fillings.append(Filling(len(progress.fillings) + 1, record.step))
            progress.surplus_mL, progress.contents_known = {}, True
            _pour(progress, Pour(record.step, record.time_s, stock, volume_mL, "mL", "operator"))
        case events.Drained(), Drain(residual_mL=residual_mL, by_hand=by_hand):
            left = progress.contents.drained_to(residual_mL)
            progress.fillings.append(
                Filling(len(progress.fillings) + 1, record.step, [], left, not by_hand)
            )
            progress.surplus_mL, progress.as_for_last_point = {}, False
        case events.AdditionBegun() as begun, _:
            progress.in_flight = begun
        case events.Repeated(), _:
            progress.in_flight = None
        case events.AdditionEnded() as ended, Add() as step:
            _end_addition(progress, ended, step)
        case events.Surplus() as surplus, _:
            _take_surplus(progress, surplus)
        case events.Corrected(new=new, unit="mL" | "g" as unit), _:
            if filling := progress.filling_at(record.step):
                filling.correct(record.step, new, unit)
            if record.step in progress.surplus_steps and filling is progress.fillings[-1]:
                _run_ahead(progress, progress.pours_at(record.step)[0].stock, new - record.old)


def _take_surplus(progress: "Progress", surplus: events.Surplus) -> None:
    """It becomes a step of its own, before the one in hand, so that it can be corrected."""
    steps, pours, step = progress.plan.steps, progress.fillings[-1].pours, progress.step
    pours[:] = [replace(one, step=step + 1) if one.step == step else one for one in pours]
    _pour(progress, Pour(step, surplus.time_s, surplus.stock, surplus.volume_mL, "mL", "operator"))
    done = Add(surplus.stock, surplus.volume_mL)
    progress.plan = replace(progress.plan, steps=[*steps[:step], done, *steps[step:]])
    progress.surplus_steps.add(step)
    progress.step += 1
    _run_ahead(progress, surplus.stock, surplus.volume_mL)


def _run_ahead(progress: "Progress", stock: Stock, volume_mL: float) -> None:
    """Add to the stock's surplus in the cell. A negative volume uses some of that up."""
    ahead_mL = progress.surplus_mL.pop(stock.name, 0) + volume_mL
    if ahead_mL > 0:
        progress.surplus_mL[stock.name] = ahead_mL


def _end_addition(progress: "Progress", ended: events.AdditionEnded, step: Add) -> None:
    amount = ended.delivered_mL if ended.amount is None else ended.amount
    pour = Pour(ended.step, ended.time_s, step.stock, amount, ended.unit, ended.by)
    _pour(progress, pour)
    _draw(progress, step.stock, pour.amount_in("mL"))
    doser = progress.in_flight.doser if progress.in_flight else None
    progress.idle_tries = 0 if amount or ended.complete else progress.idle_tries + 1
    if doser and ended.counter_mL is not None:
        progress.counters_mL[doser] = ended.counter_mL
    elif doser:
        progress.counters_mL.pop(doser, None)
    doser_ran_on = doser and ended.by == "operator"
    if ended.complete and (step.stock.name in progress.surplus_mL or doser_ran_on):
        _run_ahead(progress, step.stock, progress.delivered_mL - step.volume_mL)
    progress.in_flight, progress.just_resumed = None, False


def _pour(progress: "Progress", pour: Pour) -> None:
    progress.fillings[-1].pours.append(pour)
    progress.as_for_last_point = progress.vouched = False


def _apply_to_points(progress: "Progress", record: events.Record) -> None:
    match record:
        case events.Point():
            _take_point(progress, record)
        case events.Corrected(new=new, unit="mV"):
            measured = progress.measured[record.step]
            measured.record = replace(measured.record, E_mV=new)
        case events.Excluded(reason=reason):
            progress.measured[record.step].excluded = reason
        case events.Replanned(superseded=superseded, reason=reason):
            for step in superseded:
                progress.measured[step].excluded = f"it was set aside for a repeat ({reason})"
            if superseded or record.first == progress.step:
                progress.doubt = None
        case events.Doubted():
            progress.doubt, progress.contents_known = record, False
        case events.Vouched():
            progress.doubt, progress.vouched = None, True
        case events.Hindered():
            progress.hindered = record
        case events.WentOn():
            progress.unsettled_in_a_row = 0
        case events.Stopped():
            progress.as_for_last_point = False


def _take_point(progress: "Progress", point: events.Point) -> None:
    step, filling = progress.step_in_hand, progress.fillings[-1]
    assert isinstance(step, Measure)
    again = progress.measured.get(point.step)
    number = again.number if again else len(progress.measured) + 1
    excluded = again.excluded if again else None
    progress.measured[point.step] = Measured(
        number, point, step, filling, len(filling.pours), excluded
    )
    timed_out = not point.settled and point.by == "rule"
    progress.unsettled_in_a_row = progress.unsettled_in_a_row + 1 if timed_out else 0
    progress.doubt, progress.as_for_last_point = None, True
    progress.just_resumed = progress.vouched = False


def _apply_to_bench(progress: "Progress", record: events.Record) -> None:
    match record, progress.step_in_hand:
        case events.Connected(instruments=instruments), _:
            progress.just_resumed, progress.idle_tries = bool(progress.step), 0
            progress.instruments |= instruments
        case events.Counted(doser=doser, counter_mL=counter_mL), _:
            progress.counters_mL[doser] = counter_mL
        case events.Refilled(), Add(stock) | Prime(stock):
            progress.drawn_mL[stock.name] = 0.0
            progress.counters_mL.clear()  # priming moves a counter
        case events.Restocked(), _:
            progress.drawn_mL, progress.wasted_mL, progress.filling_failed = {}, 0.0, False
        case events.Prepared(bath_pending=pending), Thermostat():
            progress.bath_pending, progress.as_for_last_point = pending, False
        case events.BathReady(), _:
            progress.bath_pending = False
        case events.Fault(), _:
            progress.faults += 1
        case events.Slept(), _:
            progress.sleeps += 1
        case events.Paused(time_s=time_s), _:
            progress.paused_at_s, progress.is_paused = time_s, True
        case events.Stopped(), _:
            progress.is_paused = False
        case events.Continued(time_s=time_s), _:
            progress.paused_s += time_s - progress.paused_at_s
            progress.is_paused = False


def _apply_to_plan(progress: "Progress", record: events.Record) -> None:
    match record:
        case events.Drained(rinse_again=True):
            steps = progress.plan.steps
            drain_before = max(n for n in range(progress.step) if isinstance(steps[n], Drain))
            progress.step = drain_before + 1
        case events.Filled() | events.Drained() | events.Point() | events.Prepared():
            progress.step += 1
        case events.AdditionEnded(complete=True):
            progress.step += 1
        case events.Repeated() if progress.last_point:
            progress.unsettled_in_a_row = max(0, progress.unsettled_in_a_row - 1)
            progress.step = progress.last_point.record.step
        case events.Adjusted(key=key, new=new):
            progress.adjusted[key], progress.unsettled_in_a_row = new, 0
        case events.Replanned(first=first, dropped=dropped, steps=new):
            if record.own_repeat:
                progress.own_repeats.add(record.own_repeat)
            if record.change == "extend":
                progress.as_written += new
            steps = progress.plan.steps
            progress.plan = replace(
                progress.plan, steps=[*steps[:first], *new, *steps[first + dropped :]]
            )
