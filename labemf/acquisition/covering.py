"""A run that ends while the cell is drained first covers the electrodes again."""

from contextlib import suppress
from dataclasses import replace

from labemf.acquisition import events
from labemf.acquisition.immersion import steady_mV
from labemf.acquisition.pumping import pump
from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.errors import RunStopped
from labemf.protocol import Add, exchanges

_COVERING = "The electrodes are being covered before the run ends. Stop again to break that off."
_MAY_BE_DRY = "The electrodes may be dry. Cover them with any clean solution as soon as you can."


def cover_electrodes(run: Run) -> None:
    """With the next filling or, if that fails, with any one of its stocks."""
    exchange, steps = run.progress.exchange, run.progress.plan.steps
    if exchange is None:
        return
    filling = exchanges.filling_of([steps[n] for n in exchanges.exchange_at(steps, exchange.start)])
    covered = False
    with suppress(RunStopped):
        covered = _cover(run, filling, is_empty=not (exchange.draining or run.cell_unseen))
    if not covered:
        run.bench.notify(_MAY_BE_DRY)
        run.record(events.Warned, text=_MAY_BE_DRY)


def _cover(run: Run, filling: list[Add], is_empty: bool) -> bool:
    """Bare electrodes show that another filling fits. `is_empty` is the journal's word for it."""
    start_mL = run.protocol.cell.start_volume_mL
    try:
        if not run.bench.voltmeter:
            raise BenchFault("There is no voltmeter.")
        if steady_mV(run) is not None:
            return True
    except BenchFault:
        meant_mL = run.progress.in_flight.volume_mL if run.progress.in_flight else 0.0
        share = 1 - (run.progress.contents.volume_mL + meant_mL) / start_mL
        rest = [replace(dose, volume_mL=max(0, share) * dose.volume_mL) for dose in filling]
        return is_empty and not run.progress.covered and _pour(run, rest)
    for doses in (filling, *([replace(dose, volume_mL=start_mL)] for dose in filling)):
        _pour(run, doses)
        if steady_mV(run, just_filled=True) is not None:
            return True
    return False


def _pour(run: Run, doses: list[Add]) -> bool:
    """Each is written down first. Returns whether all went in without a fault."""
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
