"""Sending a run's points to the library."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from labemf.analysis import Reduced
from labemf.library import Library
from labemf.runs.results import RunResult, analyse


def sync(folder: str | Path, library: Library) -> RunResult:
    """Bring the library up to date with a run, corrections and exclusions included."""
    result = analyse(folder)
    store(result, result.points, library)
    return result


def sync_if_there(folder: str | Path, library: Library) -> bool:
    """Sync a run only if the library has it already, and return whether it has."""
    result = analyse(folder)
    if is_there := library.has(result.id):
        store(result, result.points, library)
    return is_there


def store(result: RunResult, points: Sequence[Reduced], library: Library) -> None:
    """Write the run's entry and these of its points into the library."""
    run = {
        "id": result.id,
        "title": result.title,
        "salt": result.salt,
        "simulated": result.simulated,
        "slope_mV": result.calibrations[0].slope_mV if result.calibrations else None,
        "provenance": result.provenance,
    }
    if not points:
        library.store(run, [], 1)
    # The library takes points whose numbers follow one another. Each stretch goes by its first.
    stretches: dict[int, list[dict[str, Any]]] = {}
    first = 0
    for point in sorted(points, key=lambda point: point.reading.number):
        if point.reading.number != first + len(stretches.get(first, ())):
            first = point.reading.number
        slope = {"slope_mV": result.slope_at(point.reading.aim_C)}
        stretches.setdefault(first, []).append(result.point_as_json(point) | slope)
    for first, rows in stretches.items():
        library.store(run, rows, first)
