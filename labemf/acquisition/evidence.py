"""How much of an addition went in: by the balance, the doser's counter or the operator's word."""

from labemf.acquisition import events
from labemf.acquisition.liquids import ask_about, counter_mL, weight_g
from labemf.acquisition.run import Run
from labemf.bench.roles import Doser
from labemf.bench.station import Station
from labemf.errors import RunStopped
from labemf.protocol import Add
from labemf.protocol.contents import Unit

SMALLEST_REST_ML = 0.015
"""An addition that falls short by less is complete. Dosers work in steps of 0.01 mL."""

_MOST_WEIGHED, _WEIGHING_SLACK_G = 1.25, 0.05  # of the amount; beyond it, the vessel was disturbed
_COUNTER_ERROR, _COUNTER_SLACK_ML = 0.02, 0.02  # within which balance and counter agree
_ENOUGH_BY_HAND = 0.5  # of the amount; with less, the operator is asked to add the rest


def settle(run: Run, step: Add, doser: Station[Doser] | None, may_ask: bool = True) -> None:
    """End the addition in flight with the best evidence. Unless `may_ask`, it can stay open."""
    begun, stock = run.progress.in_flight, step.stock
    assert begun is not None
    meant = begun.volume_mL if begun.amount is None else begun.amount
    meant_mL = meant / stock.per_mL(begun.unit)
    now_mL = counter_mL(run, doser) if doser and begun.counter_mL is not None else None
    counted_mL = _counted_mL(begun, now_mL)
    can_weigh = may_ask or run.bench.balance  # one without a cable needs the operator
    weighed_g = _weighed_g(run, begun, meant_mL * stock.weighs_g_per_mL) if can_weigh else None
    if weighed_g is not None and counted_mL is not None:
        weighed_mL = weighed_g / stock.weighs_g_per_mL
        if abs(weighed_mL - counted_mL) > _COUNTER_ERROR * counted_mL + _COUNTER_SLACK_ML:
            text = f"The doser counted {counted_mL:g} mL, but the balance saw {weighed_mL:.3f} mL."
            run.record(events.Warned, text=text)
            weighed_g = counted_mL = None
    by: events.Evidence
    unit: Unit
    if weighed_g is not None:
        amount, unit, by = weighed_g, "g", "balance"
    elif counted_mL is not None:
        amount, unit, by = counted_mL, "mL", "counter"
    elif run.progress.exchange:
        run.record(events.Abandoned, cause="amount")
        return
    elif may_ask:
        amount, unit, by = _recalled(run, step, meant, begun.unit), begun.unit, "operator"
        now_mL = counter_mL(run, doser) if doser else None  # the operator may have primed it
    else:
        return
    delivered_mL = amount / stock.per_mL(unit)
    # A doser that has counted it all is done, though the balance may see a little less.
    short_mL = step.volume_mL - run.progress.delivered_mL - (counted_mL or delivered_mL)
    short_mL -= run.progress.surplus_mL.get(stock.name, 0)
    enough_by_hand = doser is None and delivered_mL > _ENOUGH_BY_HAND * meant_mL
    complete = short_mL < SMALLEST_REST_ML or enough_by_hand
    record_end(run, step, amount, unit, by, complete=complete, counter_mL=now_mL)
    if doser:
        run.counted_at[doser.role] = doser.connections


def record_end(
    run: Run,
    step: Add,
    amount: float,
    unit: Unit,
    by: events.Evidence,
    *,
    complete: bool,
    counter_mL: float | None = None,
) -> None:
    """Write down what went in, as it was found."""
    run.record(
        events.AdditionEnded,
        delivered_mL=0.0 if step.stock.is_solid else amount / step.stock.per_mL(unit),
        complete=complete,
        by=by,
        amount=amount,
        unit=unit,
        counter_mL=counter_mL,
    )


def _counted_mL(begun: events.AdditionBegun, now_mL: float | None) -> float | None:
    """A counter at zero may have lost power in mid-addition, and then proves nothing."""
    if not now_mL or begun.counter_mL is None:
        return None
    moved_mL = round(now_mL - begun.counter_mL, 6)
    return moved_mL if 0 <= moved_mL <= begun.volume_mL + SMALLEST_REST_ML else None


def _weighed_g(run: Run, begun: events.AdditionBegun, meant_g: float) -> float | None:
    if begun.balance_g is None or (now_g := weight_g(run)) is None:
        return None
    weighed_g = round(abs(now_g - begun.balance_g), 6)
    return weighed_g if weighed_g <= _MOST_WEIGHED * meant_g + _WEIGHING_SLACK_G else None


def _recalled(run: Run, step: Add, meant: float, unit: Unit) -> float:
    text = (
        f"It is not known how much of {meant:g} {unit} of {step.stock.name} went into the cell. "
        "Find out, and type it (0 for none). If you cannot, stop, and start a new run."
    )
    amount = ask_about(run, step.stock, "recall", text, amount=meant, unit=unit, must_type=True)
    if amount is None or amount < 0:
        raise RunStopped(text)
    return amount
