"""A run as a report, as an export, and as pandas frames."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from labemf import thermo
from labemf.acquisition import Journal
from labemf.analysis.comparison import compare, usual_fit
from labemf.errors import InputError, suggestion
from labemf.files.text import make_folder, write_bytes
from labemf.report import charts
from labemf.report.phreeqc import as_phreeqc
from labemf.report.spreadsheets import as_csv, as_xlsx, flat
from labemf.report.thermoml import as_thermoml
from labemf.runs.results import RunResult, analyse, model_named

if TYPE_CHECKING:
    import pandas as pd

FORMATS = {
    "csv": "points.csv",
    "xlsx": "results.xlsx",
    "phreeqc": "pitzer.phr",
    "thermoml": "thermoml.xml",
}


def report(folder: str | Path, *, correct_drift: bool = False) -> Path:
    """Write report.html into the run's folder, and its figures into figures/."""
    from labemf.report.page import page
    from labemf.report.settling import settling_curves

    result = analyse(folder, correct_drift=correct_drift)
    fits, _ = compare(lambda name: _fitted(result, model_named(result, name)))
    figures = make_folder(Path(folder, "figures"))
    html = page(
        result.as_json(),
        [charts.of_calibration(one) for one in result.calibrations],
        [charts.of_harned(one, result.model, "Pitzer model") for one in result.harned],
        fits,
        settling_curves(_relaxations(Path(folder))),
        figures,
    )
    return write_bytes(Path(folder, "report.html"), html.encode("utf-8"))


def export(folder: str | Path, form: str, out: str | Path | None = None) -> Path:
    """`form` is csv, xlsx, phreeqc or thermoml. By default the file goes into the run's folder."""
    if form not in FORMATS:
        raise InputError(f"--format: {form!r} is not known. {suggestion(form, FORMATS)}")
    if out and Path(out).name.startswith("journal.sqlite"):
        raise InputError(f"{out}: is a run's journal. Choose another name.")
    result = analyse(folder)
    keys = result.as_json()
    if not result.points:
        raise InputError(f"{folder}: has no points to export. Resume the run.")
    if form == "phreeqc":
        content = _for_phreeqc(result)
    elif form == "csv":
        content = as_csv([point | {"simulated": result.simulated} for point in keys["points"]])
    else:
        content = as_xlsx(keys) if form == "xlsx" else as_thermoml(keys)
    return write_bytes(Path(out or Path(folder, FORMATS[form])), content)


def frames(folder: str | Path) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """A run's points and its samples."""
    import pandas as pd

    with Journal.open(Path(folder)) as journal:
        samples = pd.DataFrame(map(vars, journal.samples()))
    return pd.DataFrame(flat(analyse(folder).as_json()["points"])), samples


def _relaxations(folder: Path) -> list[tuple[thermo.Array, thermo.Array]]:
    """For each point, minutes and the mV by which the readings differed from it."""
    by_step, curves = defaultdict(list), []
    with Journal.open(folder) as journal:
        for sample in journal.samples():
            by_step[sample.step].append((sample.time_s, sample.E_mV))
        for point in journal.progress().points:
            time_s, E_mV = np.array(by_step[point.step] or [(0, point.E_mV)]).T
            curves.append(((time_s - time_s[0]) / 60, E_mV - point.E_mV))
    return curves


def _for_phreeqc(result: RunResult) -> bytes:
    fit, dataset = _fitted(result, result.model), _nearest_25C(result)
    fitted = ", ".join(parameter.key for parameter in fit.fitted)
    notes = [result.title, *["Simulated, not measured."] * result.simulated, *fit.warnings]
    notes.append(f"Fitted to this run: {fitted}. The rest are published values.")
    return as_phreeqc(fit.model, list(dataset.molality), dataset.temperature_C, notes)


def _fitted(result: RunResult, model: thermo.Model) -> thermo.Fit:
    return usual_fit(model, [_nearest_25C(result)], slope=True)


def _nearest_25C(result: RunResult) -> thermo.Dataset:
    return min(result.datasets(), key=lambda dataset: abs(dataset.temperature_C - 25))
