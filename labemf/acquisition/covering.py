"""A run that ends while the cell is drained first covers the electrodes again."""

from contextlib import suppress
from dataclasses import replace

from labemf.acquisition import events
from labemf.acquisition.exchange_state import Exchange
from labemf.acquisition.immersion import steady_mV
from labemf.acquisition.pumping import pump
from labemf.acquisition.run import Run
from labemf.acquisition.signals import heeding_each_ctrl_c
from labemf.bench import BenchFault
from labemf.errors import RunStopped
from labemf.protocol import Add, exchanges
from labemf.protocol.priming import loads_after

_COVERING = "The electrodes are being covered before the run ends. Stop again to break that off."
_MAY_BE_DRY = (
    "The electrodes give no steady potential. If they are dry, cover them with any clean solution. "
    "If they are not, check their leads."
)
_BELOW_THE_BRIM = 0.97  # of what the cell holds
_LEAST_SHARE = 0.1  # of a filling; less is not worth a try


def cover_electrodes(run: Run) -> None:
    """Cover the electrodes if the run is in mid-exchange, and warn if that fails.

    The next filling is tried first, and then whatever each doser holds.
    """
    exchange, steps = run.progress.exchange, run.progress.plan.steps
    if exchange is None:
        return
    filling = exchanges.filling_at(steps, exchange.start)
    covered = False
    with suppress(RunStopped), heeding_each_ctrl_c():
        covered = _cover(run, exchange, filling)
    if not covered:
        run.bench.notify(_MAY_BE_DRY)
        run.record(events.Warned, text=_MAY_BE_DRY)


def _cover(run: Run, exchange: Exchange, filling: list[Add]) -> bool:
    """A loose lead looks like bare electrodes, so every dose is counted as if it went in."""
    cell = run.protocol.cell
    is_wet = _seems_wet(run)
    if is_wet is None:
        return _cover_blindly(run, exchange, filling)
    tries = [[dose] for dose in _from_each_doser(run, filling)]
    if not run.progress.filling_failed:
        tries.insert(0, filling)
    for doses in tries:
        room_mL = _BELOW_THE_BRIM * cell.max_volume_mL - _most_in_cell_mL(run, exchange)
        if exchange.unseen_leftover:
            room_mL -= cell.start_volume_mL
        share = min(1.0, room_mL / sum(dose.volume_mL for dose in doses))
        if is_wet or share < _LEAST_SHARE:
            break
        _pour(run, _scaled(doses, share))
        is_wet = steady_mV(run, just_filled=True) is not None
    return is_wet


def _cover_blindly(run: Run, exchange: Exchange, filling: list[Add]) -> bool:
    """Without a voltmeter, top the cell up to one filling, but only if its volume is known."""
    if exchange.draining or run.cell_unseen or exchange.covering_mL:
        return False
    missing_share = max(
        0.0, 1 - _most_in_cell_mL(run, exchange) / run.protocol.cell.start_volume_mL
    )
    return _pour(run, _scaled(filling, missing_share))


def _scaled(doses: list[Add], share: float) -> list[Add]:
    return [replace(dose, volume_mL=share * dose.volume_mL) for dose in doses]


def _from_each_doser(run: Run, filling: list[Add]) -> list[Add]:
    """A whole filling of each stock. The largest part of `filling` is the likeliest to fail."""
    progress, part_mL = run.progress, {dose.doser: dose.volume_mL for dose in filling}
    loads = loads_after(progress.plan.steps[: progress.step])
    motors = [n for n in loads if n is not None and run.bench.dosers[n]]
    return [
        Add(loads[n], run.protocol.cell.start_volume_mL, doser=n)
        for n in sorted(motors, key=lambda n: part_mL.get(n, 0.0))
    ]


def _seems_wet(run: Run) -> bool | None:
    """None if there is no voltmeter to ask."""
    with suppress(BenchFault):
        return steady_mV(run) is not None if run.bench.voltmeter else None
    return None


def _most_in_cell_mL(run: Run, exchange: Exchange) -> float:
    """The most that the cell holds. A drain that has bared the electrodes left under a filling."""
    progress = run.progress
    poured_mL = progress.contents.volume_mL
    if exchange.draining and not exchange.blocked:
        poured_mL = min(poured_mL, run.protocol.cell.start_volume_mL)
    meant_mL = progress.in_flight.volume_mL if progress.in_flight else 0.0
    return poured_mL + meant_mL + exchange.covering_mL


def _pour(run: Run, doses: list[Add]) -> bool:
    """Each is written down first. Returns whether all went in without a fault."""
    if run.is_ending:
        run.record(events.Warned, text=_COVERING)
    all_in = True
    for dose in doses:
        doser = run.bench.dosers[run.equipment.doser_of(dose)]
        assert doser is not None
        run.record(events.Covered, stock=dose.stock, volume_mL=dose.volume_mL, doser=doser.role)
        try:
            pump(run, doser, dose.volume_mL, repeats=False)
        except BenchFault:
            all_in = False
            with suppress(BenchFault):
                doser.make_safe()
    return all_in
