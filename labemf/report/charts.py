"""What each figure of a result shows. The report and the window draw it in their own ways."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from numpy.typing import NDArray

from labemf import thermo
from labemf.analysis import Calibration, Harned, Reduced
from labemf.analysis.model_errors import knows_salt, mixing_keys
from labemf.analysis.readings import molalities
from labemf.protocol import Measure, Plan
from labemf.report.naming import with_conditions
from labemf.thermo import Array
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.datasets import MIXING_NAMES
from labemf.thermo.species import NEUTRAL_FORMULAS

LEFT_OUT = "left out"


@dataclass(frozen=True)
class PointSet:
    """Points that a chart draws with one marker. Each array is in the unit of its axis."""

    name: str
    x: Array
    y: Array
    u_y: Array
    """The standard uncertainty of each y, or zero where no bar is drawn."""
    residual: Array
    u_residual: Array
    ids: tuple[str, ...] = ()
    """The id of each point's reading, if the points stand for readings."""
    look: int | None = None
    """Which colour and marker it has in every chart. Without one, it takes a free one."""


@dataclass(frozen=True)
class Line:
    """A curve in a chart, in the units of its axes."""

    name: str
    x: Array
    y: Array
    predicted: bool = False  # rather than fitted to these points


@dataclass(frozen=True)
class Chart:
    """What one figure shows. Without a `residual_label`, it has no panel of residuals."""

    title: str
    x_label: str
    y_label: str
    series: list[PointSet]
    lines: list[Line] = field(default_factory=list)
    residual_label: str = ""

    @property
    def looks(self) -> dict[str, int]:
        """By the name of each series, the number of its colour and marker."""
        free = (n for n in count() if all(n != one.look for one in self.series))
        return {one.name: next(free) if one.look is None else one.look for one in self.series}

    def rows(self) -> list[list[str | float]]:
        """Return all that it shows as rows of a table, under a row of headers."""
        headers = ["Series", self.x_label, self.y_label, f"u of {self.y_label}"]
        rows: list[list[str | float]] = [[*headers, self.residual_label]]
        for one in self.series:
            residuals = one.residual.tolist() if self.residual_label else [""] * len(one.x)
            columns = one.x.tolist(), one.y.tolist(), [u or "" for u in one.u_y.tolist()], residuals
            rows += [[one.name, *values] for values in zip(*columns, strict=True)]
        for line in self.lines:
            points = zip(line.x.tolist(), line.y.tolist(), strict=True)
            rows += [[f"line: {line.name}", x, y, "", ""] for x, y in points]
        return rows


def of_calibration(result: Calibration) -> Chart:
    """Chart a calibration's potentials against ln a, with its line and its residuals."""
    points = result.points
    E_mV = _numbers([point.reading.E_mV for point in points])
    fitted_mV = E_mV - _numbers([point.residual_mV for point in points])
    ln_a = (fitted_mV - result.E0_mV) / result.slope_mV
    return Chart(
        marked(
            with_conditions(f"Calibration in {result.salt}", points[0].reading), result.simulated
        ),
        "ln a, with molalities in mol/kg",
        "E, mV",
        _by_curve(points, ln_a, E_mV, _numbers([point.reading.u_E_mV for point in points])),
        [_line("fitted line", ln_a, fitted_mV)],
        "Residual, mV",
    )


def of_harned(
    result: Harned, model: thermo.Model, from_library: thermo.Model | None = None
) -> Chart:
    """Chart a titration's ln γ± against I₂, with Harned's line and a prediction.

    The prediction is the library's fit if that is of this very system, and else the model's.
    """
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
    cation = thermo.parse_salt(salt).cation
    neutrals = [name for name, m in solution.items() if name in NEUTRAL_FORMULAS and m]
    knows_neutrals = all(model.parameters.find("lambda", name, cation) for name in neutrals)
    if str(model.solvent) == str(result.solvent) and knows_salt(model, salt) and knows_neutrals:
        with suppress(thermo.ThermoError):  # it may not know the second salt
            known = model.activities(solution, result.temperature_C).ln_gamma[salt]
            lines.append(Line(model_name, x, known, predicted=True))
    title = f"{salt} with {second} at I = {strength:.4g} mol/kg"
    return Chart(
        marked(with_conditions(title, points[0].reading), result.simulated),
        f"I of {second}, mol/kg",
        f"ln γ± of {salt}",
        _by_curve(points, I2, *_ln_gamma(points)),
        lines,
        "Residual, mV",
    )


def of_points(points: Sequence[Reduced]) -> Chart:
    """Chart points that no line has been fitted to, or not yet."""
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
    """Chart the solutions that a plan will measure."""
    steps = [step for step in plan.steps if isinstance(step, Measure)]
    salt = next(iter(steps[0].molality))
    others = [{s: m for s, m in step.molality.items() if s != salt} for step in steps]
    x = _numbers([step.molality[salt] for step in steps])
    y = _numbers([thermo.ionic_strength(other) if other else 0 for other in others])
    names = np.array([step.curve or step.series for step in steps])
    series = [
        _of_those(name, names == name, (x, y, 0 * y, 0 * y, 0 * y), look=_look(name, salt))
        for name in dict.fromkeys(names.tolist())
    ]
    return Chart("Planned solutions", f"{salt}, mol/kg", "I of other salts, mol/kg", series)


def marked(title: str, simulated: bool) -> str:
    """Return the title, with the mark of simulated readings if it needs one."""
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


def _by_curve(points: Sequence[Reduced], x: Array, y: Array, u_y: Array) -> list[PointSet]:
    names = np.array(
        [p.reading.curve or "measured" if p.reading.used else LEFT_OUT for p in points]
    )
    ids, salt = np.array([point.reading.id for point in points]), points[0].reading.salt
    off_mV, u_mV = _numbers([(point.residual_mV, point.reading.u_E_mV) for point in points]).T
    return [
        _of_those(name, names == name, (x, y, u_y, off_mV, u_mV), ids, _look(name, salt))
        for name in sorted(dict.fromkeys(names.tolist()), key=LEFT_OUT.__eq__)
    ]


def _of_those(
    name: str,
    rows: NDArray[np.bool_],
    columns: Sequence[Array],
    ids: np.ndarray | None = None,
    look: int | None = None,
) -> PointSet:
    x, y, u_y, residual, u_residual = (column[rows] for column in columns)
    own_ids = () if ids is None else tuple(ids[rows].tolist())
    return PointSet(name, x, y, u_y, residual, u_residual, own_ids, look)


def _look(curve: str, salt: str) -> int | None:
    """Choose a half-curve's colour and marker, which are the same in the plan and the result."""
    if not curve.startswith("from "):
        return None
    return 0 if curve == f"from {salt}" else 1


def _ln_gamma(points: Sequence[Reduced]) -> tuple[Array, Array]:
    ln_gamma, u = _numbers([(point.ln_gamma, point.u_ln_gamma) for point in points]).T
    return ln_gamma, u


def _line(name: str, x: Array, y: Array) -> Line:
    return Line(name, np.sort(x), y[np.argsort(x)])


def _numbers(values: Sequence[object]) -> Array:
    """Make an array of the values, with zero for each that is not known."""
    return np.asarray(np.nan_to_num(np.array(values, dtype=float)))
