"""The loop over a plan's steps."""

import labemf
from labemf.acquisition import events
from labemf.acquisition.additions import add
from labemf.acquisition.attending import MeasureAgain, hold_while_paused
from labemf.acquisition.conditioning import await_bath, soak, thermostat
from labemf.acquisition.dosers import check_counter, replacement
from labemf.acquisition.draining import (
    confirm_filling,
    drain,
    look_after_a_stop,
    restock_after_failure,
)
from labemf.acquisition.endings import end, warn_of_failed_notices
from labemf.acquisition.liquids import fill, prime
from labemf.acquisition.measuring import measure
from labemf.acquisition.prospects import decide_on_unsettled
from labemf.acquisition.repeating import repeat_if_failed
from labemf.acquisition.run import Run
from labemf.acquisition.signals import signals_stop_the_run
from labemf.acquisition.supplies import restock
from labemf.bench import BenchFault
from labemf.protocol import Add, Drain, Fill, Measure, Prime, Restock, Soak, Thermostat
from labemf.protocol.exchanges import in_exchange
from labemf.protocol.steps import begins_filling


def carry_out(run: Run) -> str | None:
    """Do the steps that are left, and leave the instruments safe.

    Returns why the run stopped, or None if it is complete.
    """
    run.log.info(
        "Start: labemf %s takes up run %s at step %d.",
        labemf.__version__,
        run.journal.header.id,
        run.progress.step + 1,
    )
    run.listeners.append(lambda _event: warn_of_failed_notices(run))
    with signals_stop_the_run(run.controls, lambda: run.bench.at_a_prompt):
        try:
            _connect(run)
            repeat_if_failed(run)
            while not run.progress.complete or run.progress.exchange:
                with run.step():
                    _next_step(run)
                repeat_if_failed(run)
        except (Exception, KeyboardInterrupt) as cause:
            return end(run, cause)
        except BaseException as cause:  # such as sys.exit(), which is meant for the whole program
            end(run, cause)
            raise
        return end(run, None)


def _next_step(run: Run) -> None:
    run.wait(0)
    run.show()
    if run.progress.exchange and _see_to_exchange(run):
        return
    try:
        if not run.progress.exchange:  # a pause waits until the electrodes are covered
            hold_while_paused(run)
        if run.progress.awaits_bath:
            await_bath(run)
        if run.progress.unsettled_in_a_row >= run.rule.max_unsettled and not run.progress.in_flight:
            decide_on_unsettled(run)
        match step := run.progress.plan.steps[run.progress.step]:
            case Thermostat():
                thermostat(run, step)
            case Prime():
                prime(run, step)
            case Restock():
                restock(run)
                run.record(events.Prepared)
            case Drain():
                drain(run, step)
            case Fill():
                fill(run, step)
            case Soak():
                soak(run, step)
            case Add():
                add(run, step)
            case Measure():
                measure(run, step)
    except MeasureAgain:
        run.controls.forget_orders()
        points = run.progress.points
        run.record(events.Repeated, point=len(points), E_mV=points[-1].E_mV)


def _see_to_exchange(run: Run) -> bool:
    """Do any check that is due between the steps of an exchange. Returns whether one was."""
    progress, step = run.progress, run.progress.step_in_hand
    assert progress.exchange is not None
    is_at_start = progress.step == progress.exchange.start
    begins_the_next = step is not None and begins_filling(step)
    doses_are_in = not is_at_start and (begins_the_next or not in_exchange(step))
    if progress.filling_failed:
        restock_after_failure(run)
    elif doses_are_in:
        confirm_filling(run)
    elif run.cell_unseen and not is_at_start and not progress.in_flight:
        look_after_a_stop(run)
    else:
        return False
    return True


def _connect(run: Run) -> None:
    """Check that the instruments are the ones that the run began with, and set them up."""
    bench, instruments = run.bench, {}
    if bench.bath and (bath_C := run.progress.bath_C) is not None:
        bench.bath.restore = lambda bath: bath.hold(bath_C)
    for station in bench.stations:
        if known := run.progress.instruments.get(station.role):
            station.identity, station.serial = known["identity"], known.get("serial", "")
        try:
            instruments[station.role] = station.snapshot()
        except BenchFault as fault:
            if station in bench.dosers and fault.is_another_instrument:
                instruments[station.role] = replacement(run, station, fault)
            elif station is bench.monitor:
                run.note_fault(station.role, f"{fault} The run goes on without it.")
            else:
                raise
    run.record(
        events.Connected,
        instruments=instruments,
        bench_text=run.bench_text,
        bench_path=run.bench_path,
        clock_s=bench.clock.now_s(),
    )
    if run.progress.is_paused:
        text = "The run was paused when it was cut off. Resuming it has ended that pause."
        run.record(events.Continued)
        run.record(events.Warned, text=text)
        bench.notify(text)
    in_flight = run.progress.in_flight
    for doser in filter(None, bench.dosers):
        if not (in_flight and in_flight.doser == doser.role):  # which its own addition accounts for
            check_counter(run, doser)
