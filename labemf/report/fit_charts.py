"""A fit's points with its model."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from labemf import thermo
from labemf.analysis.series import salts_in
from labemf.report.charts import Chart, Line, PointSet, marked
from labemf.thermo import Array
from labemf.thermo.datasets import models_for
from labemf.thermo.species import NEUTRAL_FORMULAS
from labemf.thermo.temperature_terms import is_derivative

_ALONG_A_CURVE = 80  # points
_ONE_CURVE_SPREAD = 0.06  # relative; ionic strengths within it are labelled as one

Molalities = Mapping[str, Array]


def of_fit(
    result: thermo.Fit,
    datasets: Sequence[thermo.Dataset],
    pitzer_kim: bool = False,
    ids: Sequence[str] = (),
) -> Chart:
    """Chart a fit's measured ln γ± with its model.

    With `pitzer_kim`, a fit of θ and ψ is charted as Pitzer and Kim's straight line. `ids` has the
    id of each reading, in the order of the datasets.
    """
    title = f"{result.model.name}: RMS {result.rms_mV:.2g} mV"
    title = marked(title, any(dataset.simulated for dataset in datasets))
    is_straight = {"theta", "psi"} <= result.parameters.keys()
    if pitzer_kim and is_straight and not any(map(is_derivative, result.parameters)):
        return _of_pitzer_and_kim(result, datasets, title)
    x_of, x_label = _abscissa(datasets)
    series, lines, first_row = [], [], 0
    for index, (dataset, model) in enumerate(
        zip(datasets, models_for(result.model, datasets), strict=True)
    ):
        for rows, molality in _curves(dataset):
            name, x = _name(dataset, molality, len(datasets) > 1), x_of(dataset.salt, molality)
            y, off_mV = result.measured_ln_gamma[index][rows], result.residuals_mV[index][rows]
            own_ids = tuple(ids[first_row + row] for row in rows.tolist()) if ids else ()
            series.append(PointSet(name, x, y, 0 * y, off_mV, 0 * y, own_ids))
            path = _path_through(molality, x)
            modelled = model.activities(path, dataset.temperature_C).ln_gamma[dataset.salt]
            lines.append(Line(name, x_of(dataset.salt, path), modelled))
        first_row += len(dataset)
    salts = " or ".join(dict.fromkeys(dataset.salt for dataset in datasets))
    return Chart(title, x_label, f"ln γ± of {salts}", series, lines, "Residual, mV")


def _of_pitzer_and_kim(result: thermo.Fit, datasets: Sequence[thermo.Dataset], title: str) -> Chart:
    theta, psi = (result.parameters[name].value for name in ("theta", "psi"))
    series, lines = [], []
    for index, dataset in enumerate(datasets):
        if len(dataset.molality) > 1:  # a calibration has no place on that line
            x, y = thermo.pitzer_kim_line(result, dataset, index)
            series.append(PointSet(dataset.name, x, y, 0 * y, y - theta - psi * x, 0 * y))
            lines.append(Line(result.model.name, np.sort(x), theta + psi * np.sort(x)))
    return Chart(title, "Factor of ψ, mol/kg", "θ + ψx, kg/mol", series, lines, "Residual, kg/mol")


def _curves(dataset: thermo.Dataset) -> Iterator[tuple[np.ndarray, Molalities]]:
    """Yield the rows and the molalities of each curve in a dataset.

    Series with and without a neutral solute are two curves, though they share an E0.
    """
    for rows, molality in dataset.by_series().values():
        kinds = [m > 0 for name, m in molality.items() if name in NEUTRAL_FORMULAS]
        has_it = kinds[0] if kinds and not _rising_neutral(molality) else np.full(len(rows), True)
        for part in filter(np.any, (~has_it, has_it)):
            own = {s: m[part] for s, m in molality.items() if m[part].any() or s == dataset.salt}
            yield rows[part], own


def _rising_neutral(molality: Molalities) -> str | None:
    """Return a neutral solute that is added in steps, and not just present or absent."""
    neutrals = (name for name in molality if name in NEUTRAL_FORMULAS)
    return next((n for n in neutrals if len(np.unique(molality[n].round(2))) > 2), None)


def _has_one_strength(molality: Molalities) -> bool:
    strength = thermo.ionic_strength(molality)
    return bool(np.ptp(strength) <= _ONE_CURVE_SPREAD * strength.max())


def _abscissa(
    datasets: Sequence[thermo.Dataset],
) -> tuple[Callable[[str, Molalities], Array], str]:
    """Choose what to plot along x. Return a function of the salt and molalities, and a label."""
    curves = [molality for dataset in datasets for _, molality in _curves(dataset)]
    if neutral := next(filter(None, map(_rising_neutral, curves)), None):
        return lambda salt, m: m.get(neutral, 0 * m[salt]), f"{neutral}, mol/kg"
    if any(len(salts_in(dict(one))) > 1 and _has_one_strength(one) for one in curves):
        salts = " or ".join(dict.fromkeys(dataset.salt for dataset in datasets))
        return lambda salt, m: m[salt], f"{salts}, mol/kg"
    return lambda _, m: np.sqrt(thermo.ionic_strength(m)), "√I, √(mol/kg)"


def _name(dataset: thermo.Dataset, molality: Molalities, with_source: bool) -> str:
    others = [solute for solute in molality if solute != dataset.salt]
    name = f"with {' and '.join(others)}" if others else "alone"
    if others and _has_one_strength(molality):
        name += f", I = {np.mean(thermo.ionic_strength(molality)):.3g}"
    return f"{dataset.name}, {name}" if with_source else f"{dataset.salt} {name}"


def _path_through(molality: Molalities, x: Array) -> dict[str, Array]:
    """Interpolate many solutions between the measured ones, so that the model is a curve."""
    order = np.argsort(x)
    places = np.linspace(0, len(x) - 1, _ALONG_A_CURVE)
    return {s: np.interp(places, np.arange(len(x)), m[order]) for s, m in molality.items()}
