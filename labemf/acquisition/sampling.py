"""The stream of samples: the voltmeter at every beat, the bath and the monitor now and then."""

import math
from collections.abc import Iterator

from labemf.acquisition.events import Sample
from labemf.acquisition.run import Run

_SURROUNDINGS_EVERY_S = 20.0


def samples(run: Run) -> Iterator[Sample]:
    """Each sample is in the journal by the time it is yielded."""
    bench, interval_s = run.bench, run.protocol.equilibrium.interval_s
    surroundings_at_s = -math.inf
    while True:
        beat_s = run.time_s
        if beat_s - surroundings_at_s >= _SURROUNDINGS_EVERY_S:
            surroundings_at_s, surroundings = beat_s, _surroundings(run)
        with bench.voltmeter.in_use() as meter:
            E_mV = meter.measure().E_mV
        sample = Sample(run.time_s, run.progress.step, E_mV, **surroundings)
        run.emit(sample)
        yield sample
        run.wait(beat_s + interval_s - run.time_s)


def _surroundings(run: Run) -> dict[str, float | None]:
    bench = run.bench
    values: dict[str, float | None] = {}
    if bench.bath:
        with bench.bath.in_use() as bath:
            values["bath_C"] = bath.temperature
    if bench.monitor and bench.file.monitor:
        with bench.monitor.in_use() as monitor:
            reading = monitor.measure()
        values |= {"monitor_mV": reading.E_mV, "pH": reading.pH}
        values["probe_C"] = reading.temperature_C if bench.file.monitor.probe else None
    return values
