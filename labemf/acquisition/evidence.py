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

# A balance and a counter agree if they differ by no more than these two together.
_AGREEING_SHARE = 0.02  # of the counted volume, for the errors of calibration and density
_AGREEING_ML = 0.02  # two steps of a counter, which matter in a small addition

# A change of weight beyond these two together means that the vessel on the balance was disturbed.
_MOST_WEIGHED_SHARE = 1.25  # of the amount that was meant, which a hand may well exceed
_WEIGHING_SLACK_G = 0.05  # about one drop, which matters in a small addition

_ENOUGH_BY_HAND = 0.5  # of the amount meant; with less, the operator is asked to add the rest
_DECIMALS = 6  # of a difference of two readings: all that a display has, and no rounding noise


def settle(run: Run, step: Add, doser: Station[Doser] | None, may_ask: bool = True) -> None:
    """Decide how much of the addition in flight went in, and record its end.

    The balance is believed first, then the doser's counter, and then the operator. If balance and
    counter disagree, neither is believed. While the dosers exchange the cell's solution, nobody is
    asked: that filling is abandoned and made afresh.

    `doser` is None for an addition by hand. Unless `may_ask`, an addition of which only the
    operator could tell stays in flight, and is settled when the run is resumed.
    """
    begun, stock = run.progress.in_flight, step.stock
    assert begun is not None
    meant = begun.volume_mL if begun.amount is None else begun.amount  # in `begun.unit`
    meant_mL = meant / stock.per_mL(begun.unit)

    counter_now_mL = None
    if doser and begun.counter_mL is not None:
        counter_now_mL = counter_mL(run, doser)
    counted_mL = _counted_mL(begun, counter_now_mL)

    weighed_g = None
    if may_ask or run.bench.balance:  # a balance without a cable is read by the operator
        weighed_g = _weighed_g(run, begun, meant_g=meant_mL * stock.weighs_g_per_mL)

    if weighed_g is not None and counted_mL is not None:
        weighed_mL = weighed_g / stock.weighs_g_per_mL
        if not _balance_agrees(weighed_mL, counted_mL):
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
        if doser:  # the operator may have primed it meanwhile
            counter_now_mL = counter_mL(run, doser)
    else:
        return

    delivered_mL = amount / stock.per_mL(unit)
    # A doser that has counted it all is done, though the balance may see a little less.
    credited_mL = counted_mL or delivered_mL
    rest_mL = step.volume_mL - run.progress.towards_mL(step) - credited_mL
    is_enough_by_hand = doser is None and delivered_mL > _ENOUGH_BY_HAND * meant_mL
    complete = rest_mL < SMALLEST_REST_ML or is_enough_by_hand
    record_end(run, step, amount, unit, by, complete=complete, counter_mL=counter_now_mL)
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


def _balance_agrees(weighed_mL: float, counted_mL: float) -> bool:
    return abs(weighed_mL - counted_mL) <= _AGREEING_SHARE * counted_mL + _AGREEING_ML


def _counted_mL(begun: events.AdditionBegun, counter_now_mL: float | None) -> float | None:
    """Return how far the counter has moved, or None if it proves nothing."""
    if begun.counter_mL is None or counter_now_mL is None:
        return None
    if counter_now_mL == 0:  # the doser may have lost power in mid-addition
        return None
    moved_mL = round(counter_now_mL - begun.counter_mL, _DECIMALS)
    is_possible = 0 <= moved_mL <= begun.volume_mL + SMALLEST_REST_ML
    return moved_mL if is_possible else None


def _weighed_g(run: Run, begun: events.AdditionBegun, meant_g: float) -> float | None:
    """Return how much the balance has changed, or None if it proves nothing."""
    if begun.balance_g is None:
        return None
    balance_now_g = weight_g(run)
    if balance_now_g is None:
        return None
    weighed_g = round(abs(balance_now_g - begun.balance_g), _DECIMALS)
    is_possible = weighed_g <= _MOST_WEIGHED_SHARE * meant_g + _WEIGHING_SLACK_G
    return weighed_g if is_possible else None


def _recalled(run: Run, step: Add, meant: float, unit: Unit) -> float:
    text = (
        f"It is not known how much of {meant:g} {unit} of {step.stock.name} went into the cell. "
        "Find out, and type it (0 for none). If you cannot, stop, and start a new run."
    )
    amount = ask_about(run, step.stock, "recall", text, amount=meant, unit=unit, must_type=True)
    if amount is None or amount < 0:
        raise RunStopped(text)
    return amount
