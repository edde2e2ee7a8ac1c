"""The stream of samples: the voltmeter at every beat, the bath and the monitor now and then."""

import math
from collections.abc import Iterator

from labemf.acquisition import events
from labemf.acquisition.attending import hold_while_paused
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.bench.roles import Meter
from labemf.bench.schema import MeterEntry
from labemf.bench.station import Station

_SURROUNDINGS_EVERY_S = 20.0  # temperatures change slowly, and each query delays a sample
_LOST_MONITOR_EVERY_S = 600.0  # each try at a silent monitor costs a whole timeout


def samples(run: Run, voltmeter: Station[Meter]) -> Iterator[events.Sample]:
    """Yield samples without end.

    Each is in the journal by the time it is yielded. When an order comes between two beats, the
    last sample is yielded again.
    """
    surroundings_at_s = -math.inf
    while True:
        beat_s = run.time_s
        if beat_s - surroundings_at_s >= _SURROUNDINGS_EVERY_S:
            surroundings_at_s, surroundings = beat_s, _surroundings(run)
        reading = patiently(run, voltmeter, lambda meter: meter.measure())
        if reading.temperature_C is not None and run.bench.file.voltmeter.probe:
            surroundings["probe_C"] = _probe_C(run, reading.temperature_C, run.bench.file.voltmeter)
        sample = events.Sample(
            run.time_s,
            run.progress.step,
            reading.E_mV,
            channels_mV=reading.channels_mV,
            **surroundings,
        )
        run.emit(sample)
        yield sample
        while run.wait_for_order(beat_s + run.rule.interval_s) and not run.controls.paused:
            yield sample
        hold_while_paused(run)


def _probe_C(run: Run, read_C: float, meter: MeterEntry) -> float:
    """Less the bench file's offset, or the one that was set during the run."""
    run.probe_offset_C = run.progress.adjusted.get("probe_offset_C", meter.probe_offset_C)
    return read_C - run.probe_offset_C


def _surroundings(run: Run) -> dict[str, float | None]:
    bench = run.bench
    values: dict[str, float | None] = {}
    if bench.bath:
        values["bath_C"] = patiently(run, bench.bath, lambda bath: bath.temperature)
    if bench.monitor and bench.file.monitor and run.time_s >= run.monitor_due_s:
        try:
            with bench.monitor.in_use() as monitor:
                reading = monitor.measure()
        except BenchFault as fault:
            run.monitor_due_s = run.time_s + _LOST_MONITOR_EVERY_S
            run.note_fault(bench.monitor.role, f"{fault} The run goes on without it.")
        else:
            run.note_answer(bench.monitor.role)
            values |= {"monitor_mV": reading.E_mV, "pH": reading.pH}
            if reading.temperature_C is not None and bench.file.monitor.probe:
                values["probe_C"] = _probe_C(run, reading.temperature_C, bench.file.monitor)
    return values
