"""What each figure of a result shows. The report and the window draw it in their own ways."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from labemf import thermo
from labemf.analysis import Calibration, Harned, Reduced, Results
from labemf.analysis.model_errors import knows_salt, mixing_keys
from labemf.analysis.readings import molalities
from labemf.analysis.series import SAME_TEMPERATURE_C
from labemf.protocol import Measure, Plan
from labemf.thermo import Array
from labemf.thermo.datasets import MIXING_NAMES, models_for
from labemf.thermo.species import NEUTRAL_FORMULAS
from labemf.thermo.temperature_terms import is_derivative

LEFT_OUT = "left out"


@dataclass(frozen=True)
class Series:
    name: str
    x: Array
    y: Array
    u_y: Array
    residual: Array
    u_residual: Array


@dataclass(frozen=True)
class Line:
    name: str
    x: Array
    y: Array
    predicted: bool = False  # rather than fitted to these points


@dataclass(frozen=True)
class Chart:
    """Without a `residual_label`, nothing was fitted."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    lines: list[Line] = field(default_factory=list)
    residual_label: str = ""


def of_results(results: Results, from_library: thermo.Model | None = None) -> list[Chart]:
    """In the order of the readings, so that the last chart is the one that is growing."""
    drawn = [(one.points, of_calibration(one)) for one in results.calibrations]
    drawn += [(one.points, of_harned(one, results.model, from_library)) for one in results.harned]
    shown = {point.reading.id for points, _ in drawn for point in points}
    if rest := [point for point in results.points if point.reading.id not in shown]:
        drawn.append((rest, of_points(rest)))
    places = {point.reading.id: place for place, point in enumerate(results.points)}
    drawn.sort(key=lambda pair: places[pair[0][-1].reading.id])
    return [chart for _, chart in drawn]


def of_calibration(result: Calibration) -> Chart:
    points = result.points
    E_mV = _numbers([point.reading.E_mV for point in points])
    fitted_mV = E_mV - _numbers([point.residual_mV for point in points])
    ln_a = (fitted_mV - result.E0_mV) / result.slope_mV
    return Chart(
        marked(f"Calibration in {result.salt}", result.simulated),
        "ln a, with molalities in mol/kg",
        "E, mV",
        _by_curve(points, ln_a, E_mV, _numbers([point.reading.u_E_mV for point in points])),
        [_line("fitted line", ln_a, fitted_mV)],
        "Residual, mV",
    )


def of_harned(
    result: Harned, model: thermo.Model, from_library: thermo.Model | None = None
) -> Chart:
    """With the library's fit if that is of this very system, and else with the model."""
    model_name = "Pitzer model"
    if from_library and _was_fitted_to(from_library, result):
        model, model_name = from_library, "library's fit"
    points = [point for point in result.points if point.ln_gamma is not None]
    salt, second, strength = result.salt, result.second_salt, result.ionic_strength
    I2 = thermo.ionic_strength({second: [point.reading.molality[second] for point in points]})
    x = np.linspace(0, strength, 21)
    lines = [Line("Harned's rule", x, result.ln_gamma_trace + result.alpha * (strength - x))]
    solution: dict[str, float | Array] = {
        **points[0].reading.molality,
        salt: (strength - x) / thermo.parse_salt(salt).ionic_strength_factor,
        second: x / thermo.parse_salt(second).ionic_strength_factor,
    }
    if str(model.solvent) == str(result.solvent) and knows_salt(model, salt):
        with suppress(thermo.ThermoError):  # it may not know the second salt
            known = model.activities(solution, result.temperature_C).ln_gamma[salt]
            lines.append(Line(model_name, x, known, predicted=True))
    return Chart(
        marked(f"{salt} with {second} at I = {strength:.4g} mol/kg", result.simulated),
        f"I of {second}, mol/kg",
        f"ln γ± of {salt}",
        _by_curve(points, I2, *_ln_gamma(points)),
        lines,
        "Residual, mV",
    )


def of_points(points: Sequence[Reduced]) -> Chart:
    """For points that no line has been fitted to, or not yet."""
    if with_gamma := [point for point in points if point.ln_gamma is not None]:
        x = np.sqrt(thermo.ionic_strength(molalities([point.reading for point in with_gamma])))
        series = _by_curve(with_gamma, x, *_ln_gamma(with_gamma))
        return Chart("Activity coefficients", "√I, √(mol/kg)", "ln γ±", series)
    columns = molalities([point.reading for point in points])
    salt = next((salt for salt, m in columns.items() if m.any()), next(iter(columns)))
    E_mV, u_mV = _numbers([(point.reading.E_mV, point.reading.u_E_mV) for point in points]).T
    return Chart(
        "Potentials", f"{salt}, mol/kg", "E, mV", _by_curve(points, columns[salt], E_mV, u_mV)
    )


def of_plan(plan: Plan) -> Chart:
    """The solutions that will be measured."""
    steps = [step for step in plan.steps if isinstance(step, Measure)]
    salt = next(iter(steps[0].molality))
    others = [{s: m for s, m in step.molality.items() if s != salt} for step in steps]
    x = _numbers([step.molality[salt] for step in steps])
    y = _numbers([thermo.ionic_strength(other) if other else 0 for other in others])
    names = np.array([step.curve or step.series for step in steps])
    series = [
        Series(name, *(column[names == name] for column in (x, y, 0 * y, 0 * y, 0 * y)))
        for name in dict.fromkeys(names.tolist())
    ]
    return Chart("Planned solutions", f"{salt}, mol/kg", "I of other salts, mol/kg", series)


def of_fit(
    result: thermo.Fit, datasets: Sequence[thermo.Dataset], pitzer_kim: bool = False
) -> Chart:
    """ln γ± with the model or, on request and if θ and ψ were fitted, Pitzer and Kim's line."""
    pitzer_kim = pitzer_kim and not any(map(is_derivative, result.parameters))
    theta, psi = (result.parameters.get(name) if pitzer_kim else None for name in ("theta", "psi"))
    series, lines = [], []
    models = models_for(result.model, datasets)
    for index, dataset in enumerate(datasets):
        if theta and psi and len(dataset.molality) == 1:
            continue  # a calibration has no place on that line
        if theta and psi:
            x, y = thermo.pitzer_kim_line(result, dataset, index)
            modelled = theta.value + psi.value * x
            labels = "Factor of ψ, mol/kg", "θ + ψx, kg/mol", "Residual, kg/mol"
            off, curves = y - modelled, [np.full(len(x), True)]
        else:
            (x, x_label), curves = _composition(dataset), _curves(dataset)
            y, off = result.measured_ln_gamma[index], result.residuals_mV[index]
            solution: dict[str, float | Array] = {dataset.salt: 0.0, **dataset.molality}
            modelled = (
                models[index].activities(solution, dataset.temperature_C).ln_gamma[dataset.salt]
            )
            labels = x_label, f"ln γ± of {dataset.salt}", "Residual, mV"
        series.append(Series(dataset.name, x, y, 0 * y, off, 0 * y))
        lines += [_line(result.model.name, x[own], modelled[own]) for own in curves]
    title = f"{result.model.name}: RMS {result.rms_mV:.2g} mV"
    title = marked(title, any(dataset.simulated for dataset in datasets))
    return Chart(title, labels[0], labels[1], series, lines, labels[2])


def marked(title: str, simulated: bool) -> str:
    """With the mark of simulated readings."""
    return f"{title} (simulated)" if simulated else title


def _was_fitted_to(model: thermo.Model, result: Harned) -> bool:
    """Whether its parameters of mixing were fitted to these salts, solvent and temperature."""
    keys = mixing_keys(result.salt, molalities([point.reading for point in result.points]))
    fitted = model.parameters.with_conditions
    return any(one.key in keys for one in fitted) and all(
        one.conditions is not None
        and one.conditions.solvent.is_same_liquid(result.solvent)
        and abs(one.conditions.temperature_C[0] - result.temperature_C) <= SAME_TEMPERATURE_C
        and one.key in keys
        for one in fitted
        if one.name in MIXING_NAMES
    )


def _composition(dataset: thermo.Dataset) -> tuple[Array, str]:
    if neutral := _rising_neutral(dataset):
        return dataset.molality[neutral], f"{neutral}, mol/kg"
    if sum(np.ptp(m) > 1e-6 for m in dataset.molality.values()) > 1:
        return dataset.molality.get(dataset.salt, 0 * _others(dataset)), f"{dataset.salt}, mol/kg"
    return np.sqrt(thermo.ionic_strength(dataset.molality)), "√I, √(mol/kg)"


def _curves(dataset: thermo.Dataset) -> list[NDArray[np.bool_]]:
    """The pure salt lies on one curve, and mixtures on one for each ionic strength."""
    pure, ln_I = _others(dataset) == 0, np.log(thermo.ionic_strength(dataset.molality))
    if _rising_neutral(dataset):
        pure = np.full(len(dataset), False)
    levels = np.unique(ln_I[~pure].round(1))
    return [own for own in (pure, *(abs(ln_I - one) < 0.06 for one in levels)) if own.sum() > 1]


def _rising_neutral(dataset: thermo.Dataset) -> str | None:
    """One that is at more molalities than none and one."""
    neutrals = (name for name in dataset.molality if name in NEUTRAL_FORMULAS)
    return next((n for n in neutrals if len(np.unique(dataset.molality[n].round(2))) > 2), None)


def _others(dataset: thermo.Dataset) -> Array:
    own = {dataset.salt: dataset.molality.get(dataset.salt, 0.0)}
    return (thermo.ionic_strength(dataset.molality) - thermo.ionic_strength(own)).round(9)


def _by_curve(points: Sequence[Reduced], x: Array, y: Array, u_y: Array) -> list[Series]:
    names = np.array(
        [p.reading.curve or "measured" if p.reading.used else LEFT_OUT for p in points]
    )
    off_mV, u_mV = _numbers([(point.residual_mV, point.reading.u_E_mV) for point in points]).T
    return [
        Series(name, *(column[names == name] for column in (x, y, u_y, off_mV, u_mV)))
        for name in sorted(dict.fromkeys(names.tolist()), key=LEFT_OUT.__eq__)
    ]


def _ln_gamma(points: Sequence[Reduced]) -> tuple[Array, Array]:
    ln_gamma, u = _numbers([(point.ln_gamma, point.u_ln_gamma) for point in points]).T
    return ln_gamma, u


def _line(name: str, x: Array, y: Array) -> Line:
    return Line(name, np.sort(x), y[np.argsort(x)])


def _numbers(values: Sequence[object]) -> Array:
    """With zero for what is not known."""
    return np.asarray(np.nan_to_num(np.array(values, dtype=float)))
