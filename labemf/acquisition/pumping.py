"""Running a doser."""

from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.bench.roles import Doser
from labemf.bench.station import Station

# A doser is asked whether it has finished after a pause that grows with the volume.
_POLL_S, _POLL_S_PER_ML, _LONGEST_POLL_S = 1.0, 0.1, 5.0
_POLLED_ML = 2.5  # a fast doser is asked again by the time it has moved this much
# A delivery is overdue once it would have ended even at this rate, and with these refills.
_SLOWEST_ML_PER_MIN, _LONGEST_REFILLS_S = 0.5, 300.0
_PORTION_ML = 100.0  # so that a fault costs little
_MOST_FAULTS_IN_A_ROW = 8  # beyond which the fault is not one that passes


def deliver(run: Run, station: Station[Doser], volume_mL: float) -> None:
    """Start what was prepared, and wait until it ends or is long overdue."""
    with station.in_use() as doser:
        slowest_mL_per_min = min(_SLOWEST_ML_PER_MIN, doser.rate_mL_per_min / 2)
        deadline_s = run.time_s + 60 * volume_mL / slowest_mL_per_min + _LONGEST_REFILLS_S
        longest_s = min(_LONGEST_POLL_S, max(_POLL_S, 60 * _POLLED_ML / doser.rate_mL_per_min))
        doser.start(volume_mL)
        while not doser.finished() and run.time_s < deadline_s:
            run.wait(min(_POLL_S + _POLL_S_PER_ML * volume_mL, longest_s))


def pump(run: Run, station: Station[Doser], volume_mL: float, *, repeats: bool) -> None:
    """Move about that much. If it `repeats`, a portion that met a fault is moved once more."""
    most_mL = min(_PORTION_ML, patiently(run, station, lambda doser: doser.most_mL))
    left_mL, faults = round(volume_mL, 2), 0
    while left_mL > 0:
        portion_mL = min(left_mL, most_mL)
        try:
            _move(run, station, portion_mL)
        except BenchFault as fault:
            run.note_fault(station.role, str(fault))
            faults += 1
            if not repeats or faults >= _MOST_FAULTS_IN_A_ROW:
                raise
        else:
            left_mL, faults = round(left_mL - portion_mL, 2), 0


def _move(run: Run, station: Station[Doser], volume_mL: float) -> None:
    patiently(run, station, lambda doser: doser.prepare(volume_mL))
    deliver(run, station, volume_mL)
    with station.in_use() as doser:
        doser.stop()
