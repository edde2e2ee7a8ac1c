"""Emptying the cell. Nothing goes in until the electrodes have shown that the liquid has gone.

Draining twice does no harm, so whatever is in doubt is simply drained again.
"""

from contextlib import suppress

from labemf.acquisition import events, replanning
from labemf.acquisition.attending import ask, choose
from labemf.acquisition.covering import cover_electrodes
from labemf.acquisition.exchange_state import Exchange
from labemf.acquisition.immersion import steady_mV
from labemf.acquisition.liquids import note_counters
from labemf.acquisition.pumping import pump
from labemf.acquisition.remarks import BLOCKED
from labemf.acquisition.run import Run
from labemf.acquisition.supplies import restock, see_to_supplies
from labemf.bench import Prompt
from labemf.bench.roles import Doser
from labemf.bench.station import Station
from labemf.errors import InputError, RunStopped
from labemf.protocol import Drain, exchanges

# The drain moves a little more than the cell holds, so that it ends by drawing air.
_TO_SPARE, _TO_SPARE_ML = 1.02, 2.0

_ANOTHER_LIQUID_MV = 50.0  # the solution that was there cannot have moved as far
_SURELY_BARE = 0.4  # of a filling; no electrodes dip into as little
_AS_GOOD_AS_FULL = 0.95  # of a filling; in as much, the electrodes must be covered
_UNWATCHED = (
    "The potential is not steady, so the electrodes cannot show whether the drain works. "
    "Check their leads."
)
_NOT_COVERED = (
    "The electrodes give no steady potential in the new filling. A reservoir may be empty, a tip "
    "out of the cell, a lead loose, or the electrodes hung too high."
)
_REASON = "the drain may have begun to fail before this filling"


def drain(run: Run, step: Drain) -> None:
    """Make one try at emptying the cell. If it is not seen to be empty, the step is not over."""
    exchange = run.progress.exchange
    if exchange and exchange.blocked:
        _see_to_blockage(run, step, exchange.blocked)
        return
    if step.first:
        see_to_supplies(run)
    if step.by_hand:
        _empty_by_hand(run, step)
        return
    if not (run.bench.drain and run.bench.voltmeter):
        raise RunStopped("The run needs a [drain] and a voltmeter. Resume on a bench with both.")
    should_be_covered = step.first and _should_be_covered(run)
    before_mV = steady_mV(run) if should_be_covered else None
    if should_be_covered and before_mV is None:
        _empty_by_hand(run, step, _UNWATCHED if run.progress.fillings else "")
    elif _pump_out(run, step, run.bench.drain, before_mV):
        _record_drained(run, step)
    else:
        run.record(events.Blocked, suspects=_resting_on_the_drain(run) if step.first else ())


def look_after_a_stop(run: Run) -> None:
    """Start the filling afresh if somebody has covered the electrodes during a stop."""
    run.cell_unseen = False
    if not run.bench.voltmeter:
        return
    next_to_empty = (
        run.progress.contents.volume_mL < _SURELY_BARE * run.protocol.cell.start_volume_mL
    )
    if steady_mV(run) is None:
        text = "The electrodes were out of the liquid during the stop. They may settle slowly."
        run.record(events.Warned, text=text)
    elif next_to_empty:
        run.record(events.Abandoned, cause="more liquid")


def confirm_filling(run: Run) -> None:
    """Check that the electrodes are in the liquid now that the doses are in, or else start over."""
    if not run.bench.voltmeter or steady_mV(run, just_filled=True) is not None:
        run.record(events.Immersed)
        return
    run.record(events.Abandoned, cause="still bare")


def restock_after_failure(run: Run) -> None:
    """Have the reservoirs seen to after a filling that did not cover the electrodes.

    They are covered first, if that can be done. A second failure stops the run.
    """
    assert run.progress.exchange is not None
    if run.progress.exchange.failed_fillings > 1:
        raise RunStopped(_NOT_COVERED)
    cover_electrodes(run)
    restock(run, _NOT_COVERED)


def _should_be_covered(run: Run) -> bool:
    exchange, start_mL = run.progress.exchange, run.protocol.cell.start_volume_mL
    if exchange and exchange.draining:
        return False
    if not run.progress.fillings:  # the operator has just stood them in some solution
        return True
    covering_mL = exchange.covering_mL if exchange else 0.0
    return run.progress.contents.volume_mL + covering_mL > _AS_GOOD_AS_FULL * start_mL


def _empty_by_hand(run: Run, step: Drain, why: str = "") -> None:
    text = (
        f"{why} Empty, rinse and dry the cell, put the electrodes back and start the stirrer. "
        "The dosers will then fill it at once."
    )
    ask(run, Prompt("empty", text.strip()))
    if why:
        run.record(events.Warned, text=f"{why} The cell was emptied by hand.")
    _record_drained(run, step)
    note_counters(run)


def _pump_out(run: Run, step: Drain, outlet: Station[Doser], before_mV: float | None) -> bool:
    """Returns whether the electrodes have come out of the liquid in which they read `before_mV`."""
    progress, full_mL = run.progress, run.protocol.cell.max_volume_mL
    is_known = not step.first or (progress.contents_known and not run.cell_unseen)
    run.record(events.DrainBegun)
    first_try_mL = progress.contents.volume_mL if is_known else full_mL
    for volume_mL in (first_try_mL, full_mL):
        pump(run, outlet, _TO_SPARE * volume_mL + _TO_SPARE_ML, repeats=True)
        now_mV = steady_mV(run)
        if now_mV is None:  # bare electrodes give no steady potential
            return True
        if before_mV is not None and abs(now_mV - before_mV) > _ANOTHER_LIQUID_MV:
            return True
    return False


def _record_drained(run: Run, step: Drain) -> None:
    progress = run.progress
    is_known = progress.contents_known or not step.first
    volume_mL = progress.contents.volume_mL if is_known else run.protocol.cell.max_volume_mL
    rinse_again = False
    if progress.exchange and not step.first:
        rinse_again = _needs_another_rinse(run, step, progress.exchange)
    waste_mL = 0.0 if step.by_hand else volume_mL
    run.record(events.Drained, waste_mL=waste_mL, rinse_again=rinse_again)
    run.cell_unseen = False


def _needs_another_rinse(run: Run, step: Drain, exchange: Exchange) -> bool:
    """After a repeat or a skip, the cell held something else than the plan's rinses are for."""
    steps, now = run.progress.plan.steps, run.progress.step
    filling = exchanges.filling_at(steps, now)
    is_last_rinse = steps[now + 1] is filling[0]
    if not is_last_rinse:
        return False
    new, rinse_mL = exchanges.contents_of(filling), step.volume_mL - step.residual_mL
    return exchange.drainings < exchanges.rinses_needed(
        exchange.old, new, step.residual_mL, rinse_mL
    )


def _resting_on_the_drain(run: Run) -> tuple[int, ...]:
    """The points of the last filling, if a drain that left a little would have spoilt them."""
    last = run.progress.fillings[-1] if run.progress.fillings else None
    return tuple(
        step
        for step, one in run.progress.measured.items()
        if one.filling is last and last.by_drain and one.excluded is None
    )


def _see_to_blockage(run: Run, step: Drain, blocked: events.Blocked) -> None:
    choices = {
        "cleared": "The drain or the waste bottle was at fault, and I have put that right.",
        "empty": "The cell is empty. Go on.",
    }
    if choose(run, BLOCKED, choices, "Resume at a terminal once it is clear.") == "empty":
        _record_drained(run, step)
        return
    note_counters(run)
    if blocked.suspects:
        point = run.progress.measured[blocked.suspects[-1]].number
        with suppress(InputError):  # it is waiting to be measured again already
            run.emit(replanning.redo_half_curve(run.progress, run.time_s, _REASON, point))
    run.record(events.Abandoned, cause="blocked")
