"""Handing a run's folder to `labemf.report` and to pandas, and reading its samples back."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from labemf.acquisition import Journal, events
from labemf.analysis import Settings
from labemf.equilibrium import DriftWatch, Verdict
from labemf.errors import InputError
from labemf.report import exports
from labemf.report.spreadsheets import flat
from labemf.runs.results import analyse
from labemf.thermo import Array

if TYPE_CHECKING:
    import pandas as pd

_SAME_MOMENT_S = 1.0


def report(
    folder: str | Path,
    *,
    correct_drift: bool = False,
    out: Path | None = None,
    settings: Settings | None = None,
    warn: Callable[[str], object] = lambda _: None,
) -> Path:
    """Write report.html with its figures, and return its path.

    By default it goes into the run's folder. `warn` is told each warning that the report holds.
    """
    from labemf.report.page import write_report

    result = analyse(folder, settings, correct_drift=correct_drift)
    for warning in result.warnings:
        warn(warning)
    return write_report(result, _relaxations(Path(folder)), out or Path(folder))


def export(
    folder: str | Path,
    form: str,
    out: str | Path | None = None,
    *,
    warn: Callable[[str], object] = lambda _: None,
) -> Path:
    """Write the run's results to a file, and return its path.

    `form` is "csv", "xlsx", "phreeqc" or "thermoml". By default the file goes into the run's
    folder. `warn` is told each thing that a user of the file should know.
    """
    path = Path(out or Path(folder, exports.file_name(form)))
    result = analyse(folder)
    if not result.points:
        raise InputError(f"{folder}: has no points to export. Resume the run.")
    for warning in exports.write_export(result, form, path):
        warn(warning)
    return path


def frames(folder: str | Path) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """Return a run's points and its samples, as two pandas frames."""
    import pandas as pd

    with Journal.open(Path(folder)) as journal:
        samples = pd.DataFrame(map(vars, journal.samples()))
    return pd.DataFrame(flat(analyse(folder).as_json()["points"])), samples


def settling(folder: Path, index: int) -> tuple[events.Point, list[tuple[float, float, Verdict]]]:
    """A point, and each reading that led up to it: seconds, mV and the rule's verdict."""
    with Journal.open(folder) as journal:
        point = journal.progress().points[index]
        watch = DriftWatch(point.criterion, experience=next(iter(point.experience), None))
        readings = journal.potentials(point.time_s - point.wait_s - _SAME_MOMENT_S, point.time_s)
        return point, [(time_s, E_mV, watch.add(time_s, E_mV)) for time_s, E_mV in readings]


def _relaxations(folder: Path) -> list[tuple[Array, Array]]:
    """For each point, minutes and the mV by which the readings of its own wait differed from it."""
    by_step, curves = defaultdict(list), []
    with Journal.open(folder) as journal:
        pauses = [
            r
            for r in journal.records()
            if isinstance(r, events.Paused | events.Continued | events.Connected)
        ]
        changes_s = [record.time_s for record in pauses]
        for sample in journal.samples():
            if not isinstance(pauses[max(bisect(changes_s, sample.time_s) - 1, 0)], events.Paused):
                by_step[sample.step].append((sample.time_s, sample.E_mV))
        for point in journal.progress().points:
            began_s = point.time_s - point.wait_s - _SAME_MOMENT_S
            own = [one for one in by_step[point.step] if began_s <= one[0] <= point.time_s]
            time_s, E_mV = np.array(own or [(0, point.E_mV)]).T
            curves.append(((time_s - time_s[0]) / 60, E_mV - point.E_mV))
    return curves
