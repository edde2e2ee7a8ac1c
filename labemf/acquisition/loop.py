"""The loop over a plan's steps."""

from labemf.acquisition import events
from labemf.acquisition.liquids import add, fill, prime
from labemf.acquisition.measuring import measure, thermostat
from labemf.acquisition.run import Run
from labemf.errors import RunStopped
from labemf.protocol import Add, Fill, Measure, Prime, Thermostat


def carry_out(run: Run) -> None:
    """Do the steps that are left. However that ends, the instruments are left safe."""
    try:
        while not run.progress.complete:
            run.wait(0)
            run.show()
            match step := run.progress.plan.steps[run.progress.step]:
                case Thermostat():
                    thermostat(run, step)
                case Prime():
                    prime(run, step)
                case Fill():
                    fill(run, step)
                case Add():
                    add(run, step)
                case Measure():
                    measure(run, step)
    except (RunStopped, KeyboardInterrupt) as reason:
        run.record(events.Stopped, reason=str(reason) or "Stopped by the operator.")
    finally:
        for failure in run.bench.make_safe():
            run.record(events.Warned, text=failure)
