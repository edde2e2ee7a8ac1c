"""From a run, or from a published table, into the library."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from labemf import analysis
from labemf.errors import InputError
from labemf.library import Library
from labemf.runs.results import RunResult, analyse


def sync(folder: str | Path, library: Library) -> RunResult:
    """Bring the library up to date with a run, corrections and exclusions included."""
    return store(analyse(folder), library)


def store(result: RunResult, library: Library) -> RunResult:
    keys = result.as_json()
    run = {key: keys[key] for key in ("id", "title", "salt", "simulated", "provenance")}
    run["slope_mV"] = result.calibrations[0].slope_mV if result.calibrations else None
    slopes = ({"slope_mV": result.slope_at(point.reading.aim_C)} for point in result.points)
    library.store(run, [point | slope for point, slope in zip(keys["points"], slopes, strict=True)])
    return result


def add_table(
    table: Path,
    readings: Sequence[analysis.Reading],
    citation: str,
    library: Library,
    slope_mV: float | None = None,
) -> str:
    """A published table. The same readings always get the same id, which is returned."""
    if not readings:
        raise InputError(f"{table}: has no potentials, and the library keeps only those.")
    digest = hashlib.sha256(
        repr([(r.molality, r.E_mV, r.temperature_C) for r in readings]).encode()
    )
    run = {
        "id": digest.hexdigest()[:32],
        "title": citation,
        "salt": next(iter(readings[0].molality)),
    }
    details = {
        "simulated": any(reading.simulated for reading in readings),
        "slope_mV": slope_mV,
        "provenance": {"citation": citation, "file": table.name},
    }
    library.store(run | details, [analysis.Reduced(reading).as_json() for reading in readings])
    return run["id"]
