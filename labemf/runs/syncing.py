"""Sending a run's points to the library."""

from collections.abc import Sequence
from pathlib import Path

from labemf.analysis import Reduced
from labemf.library import Library
from labemf.runs.results import RunResult, analyse


def sync(folder: str | Path, library: Library) -> RunResult:
    """Bring the library up to date with a run, corrections and exclusions included."""
    result = analyse(folder)
    store(result, result.points, library)
    return result


def store(result: RunResult, points: Sequence[Reduced], library: Library) -> None:
    """The run's entry, and some of its points that follow one another."""
    run = {
        "id": result.id,
        "title": result.title,
        "salt": result.salt,
        "simulated": result.simulated,
        "slope_mV": result.calibrations[0].slope_mV if result.calibrations else None,
        "provenance": result.provenance,
    }
    rows = [
        result.point_as_json(point) | {"slope_mV": result.slope_at(point.reading.aim_C)}
        for point in points
    ]
    library.store(run, rows, points[0].reading.number if points else 1)
