"""Handing a run's folder to `labemf.report` and to pandas, and reading its samples back."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from labemf.acquisition import Journal, events
from labemf.equilibrium import DriftWatch, Verdict
from labemf.errors import InputError
from labemf.report import exports
from labemf.report.spreadsheets import flat
from labemf.runs.results import analyse
from labemf.thermo import Array

if TYPE_CHECKING:
    import pandas as pd


def report(folder: str | Path, *, correct_drift: bool = False) -> Path:
    """Write report.html into the run's folder, and its figures into figures/."""
    from labemf.report.page import write_report

    result = analyse(folder, correct_drift=correct_drift)
    return write_report(result, _relaxations(Path(folder)), Path(folder))


def export(
    folder: str | Path,
    form: str,
    out: str | Path | None = None,
    *,
    warn: Callable[[str], object] = lambda _: None,
) -> Path:
    """`form` is csv, xlsx, phreeqc or thermoml. By default the file goes into the run's folder.

    `warn` is told each thing that a user of the file should know.
    """
    path = Path(out or Path(folder, exports.file_name(form)))
    result = analyse(folder)
    if not result.points:
        raise InputError(f"{folder}: has no points to export. Resume the run.")
    for warning in exports.write_export(result, form, path):
        warn(warning)
    return path


def frames(folder: str | Path) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """A run's points and its samples."""
    import pandas as pd

    with Journal.open(Path(folder)) as journal:
        samples = pd.DataFrame(map(vars, journal.samples()))
    return pd.DataFrame(flat(analyse(folder).as_json()["points"])), samples


def settling(folder: Path, index: int) -> tuple[events.Point, list[tuple[float, float, Verdict]]]:
    """A point, and each reading that led up to it: seconds, mV and the rule's verdict."""
    with Journal.open(folder) as journal:
        point = journal.progress().points[index]
        watch = DriftWatch(point.criterion, experience=next(iter(point.experience), None))
        readings = journal.potentials(point.time_s - point.wait_s - 1, point.time_s)
        return point, [(time_s, E_mV, watch.add(time_s, E_mV)) for time_s, E_mV in readings]


def _relaxations(folder: Path) -> list[tuple[Array, Array]]:
    """For each point, minutes and the mV by which the readings differed from it."""
    by_step, curves = defaultdict(list), []
    with Journal.open(folder) as journal:
        for sample in journal.samples():
            by_step[sample.step].append((sample.time_s, sample.E_mV))
        for point in journal.progress().points:
            time_s, E_mV = np.array(by_step[point.step] or [(0, point.E_mV)]).T
            curves.append(((time_s - time_s[0]) / 60, E_mV - point.E_mV))
    return curves
