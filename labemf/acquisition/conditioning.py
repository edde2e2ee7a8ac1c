"""The steps that bring the cell into condition: the bath, and the electrodes' soak."""

from labemf.acquisition import events
from labemf.acquisition.attending import ask, hold_while_paused
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.bench import Prompt
from labemf.equilibrium.guards import ROUNDING_C
from labemf.errors import RunStopped
from labemf.protocol import Drain, Soak, Thermostat

_BATH_EVERY_S = 10.0  # between two looks at the bath, and between two statuses of a soak
_BATH_STEADY_S = 180.0  # within tolerance; a bath that only swings through does not last so long
_BATH_AT_MOST_S = 4 * 3600.0  # a bath that has not arrived by then never will


def soak(run: Run, step: Soak) -> None:
    """Let the electrodes stand in the filling for the step's minutes."""
    until_s = run.time_s + 60 * step.minutes
    while run.time_s < until_s:
        run.show()
        run.wait(_BATH_EVERY_S)
        hold_while_paused(run)
    run.record(events.Prepared)


def thermostat(run: Run, step: Thermostat) -> None:
    """Set the bath. The operator can prime and fill while it gets there."""
    aim_C = step.temperature_C
    if run.bench.bath is None:
        ask(
            run,
            Prompt("thermostat", f"Set the bath to {aim_C:g} °C.", aim_C, "°C", confirm_only=True),
        )
    else:
        run.bench.bath.restore = lambda bath: bath.hold(aim_C)
        patiently(run, run.bench.bath, run.bench.bath.restore)
    run.record(events.Prepared, bath_pending=True)


def await_bath(run: Run) -> None:
    """Wait until the bath has stayed within tolerance for a while.

    For a bath that is set by hand, the operator does the waiting.
    """
    aim_C, bath = run.progress.bath_C, run.bench.bath
    if bath is None and run.progress.fillings and _dosers_filled(run):
        within = f"{run.rule.temperature_tolerance_C:g} °C of {aim_C:g} °C"
        text = f"Wait until the bath is within {within}."
        ask(run, Prompt("thermostat", text, aim_C, "°C", confirm_only=True))
    began_s = last_off_s = run.time_s
    while bath and aim_C is not None and run.time_s - last_off_s < _BATH_STEADY_S:
        run.wait(_BATH_EVERY_S)
        hold_while_paused(run)
        now_C = patiently(run, bath, lambda bath: bath.temperature)
        run.show(now_C)
        if abs(now_C - aim_C) > run.rule.temperature_tolerance_C + ROUNDING_C:
            last_off_s = run.time_s
        if last_off_s - began_s > _BATH_AT_MOST_S:
            raise RunStopped(
                f"The bath is at {now_C:g} °C after {_BATH_AT_MOST_S / 3600:g} h, not at "
                f"{aim_C:g} °C. Check its heating and cooling."
            )
    run.record(events.BathReady)


def _dosers_filled(run: Run) -> bool:
    """Whether the dosers made the filling. If a person did, that prompt said to await the bath."""
    return isinstance(run.progress.plan.steps[run.progress.fillings[-1].step], Drain)
