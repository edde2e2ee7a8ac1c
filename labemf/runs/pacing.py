"""How quick a cell has been in an earlier run."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from labemf.analysis import Preparation, Reading
from labemf.errors import InputError
from labemf.library import Library
from labemf.protocol.waits import Disturbance, Seen, pace_of, tells_of
from labemf.runs.previewing import bench_file
from labemf.runs.starting import Planned


@dataclass(frozen=True)
class Precedent:
    """What the earlier points of a `source` show."""

    source: str
    """The name of the run that they are from."""
    points: int
    """How many points the pace rests on."""
    pace: float
    """How many times as long as usual they waited, beyond what the rule lays down."""


def precedent(readings: Sequence[Reading], planned: Planned) -> Precedent | None:
    """Return the pace of these readings, or None if none of them tells of the protocol's rule."""
    rule = planned.protocol.equilibrium
    points = [point for point in _seen(readings) if tells_of(point, rule)]
    if not points:
        return None
    pace = pace_of(points, rule, planned.equipment.electrodes)
    return Precedent(readings[0].source_name, len(points), pace)


def required_precedent(readings: Sequence[Reading], planned: Planned, source: Path) -> Precedent:
    """As `precedent`, for a `source` that the user named. Raises InputError if it shows no pace."""
    if found := precedent(readings, planned):
        return found
    raise InputError(
        f"{source}: has no waits that tell of the rule {planned.protocol.equilibrium.rule!r}. "
        "Choose a run that used it, or none."
    )


def usual_precedent(planned: Planned, bench: str | Path, library: str | None) -> Precedent | None:
    """Return the pace to go by if none was named: on a real bench, the library's latest."""
    with suppress(InputError):  # a library that is down must not stand in the way of a run
        if not bench_file(bench).simulation:
            return latest_precedent(Library(library), planned)
    return None


def latest_precedent(library: Library, planned: Planned) -> Precedent | None:
    """Return the pace of the library's latest real run with the same salt that shows one."""
    salt = planned.protocol.cell.salt
    started = {
        run["id"]: run["provenance"].get("started_utc")
        for run in library.runs()
        if run["salt"] == salt and run["points"] and not run["simulated"]
    }
    dated = sorted((utc, run_id) for run_id, utc in started.items() if utc)
    found = (precedent(library.readings(run_id), planned) for _, run_id in reversed(dated))
    return next(filter(None, found), None)


def _seen(readings: Sequence[Reading]) -> Iterator[Seen]:
    for before, now in pairwise(reading for reading in readings if not reading.pair):
        in_one_filling = (before.source, before.filling) == (now.source, now.filling)
        if in_one_filling and now.wait_s and now.rule and not now.forced:
            share = 0.0
            if before.preparation and now.preparation:
                share = 1 - _solvent_g(before.preparation) / _solvent_g(now.preparation)
            disturbance = Disturbance().plus(now.E_mV - before.E_mV, share, now.aim_C)
            yield Seen(now.wait_s, disturbance, now.rule, before.number)


def _solvent_g(preparation: Preparation) -> float:
    return sum(portion.solvent_g for portion in preparation.portions)
