"""Harned's rule, ln γ± = ln γ° − α I₂ − β I₂², at one ionic strength."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import checks, second_salt
from labemf.analysis.against_pure_salt import Mixtures, reduce_mixtures
from labemf.analysis.checks import Check
from labemf.analysis.error_model import SLOPE, Size, assess, not_assessed
from labemf.analysis.model_errors import REFERENCE, knows_salt
from labemf.analysis.polynomial import Polynomial
from labemf.analysis.readings import (
    Reading,
    Reduced,
    in_their_solvent,
    read_as_json,
)
from labemf.analysis.setups import Slope
from labemf.analysis.slopes import held_slope
from labemf.errors import InputError
from labemf.thermo import ReadingErrors
from labemf.thermo.constants import SAME_TEMPERATURE_C

_LEAST_FOR_QUADRATIC = 4  # compositions: three for the parabola, and one to show its scatter
_LEAST_RATIO_FOR_MAXWELL = 1.2  # between ionic strengths; closer ones give no dα/dI
_BETA_NEEDED_BEYOND = 2  # standard uncertainties from zero, which chance gives once in twenty
_NEUTRAL_DECIMALS = 2  # molalities of a neutral solute that round alike are of one system


@dataclass(frozen=True)
class Quadratic:
    """α and β of ln γ± = ln γ° − α I₂ − β I₂², which belong together.

    β is `needed` if it is over two standard uncertainties from zero.
    """

    alpha: float
    u_alpha: float
    beta: float
    u_beta: float
    needed: bool


@dataclass(frozen=True)
class Harned:
    """`alpha`, in kg/mol, is of the line ln γ± = ln γ° − α I₂, with I₂ the second salt's I.

    `alpha_log10` is for log₁₀ γ± against the second salt's share of the ionic strength. The
    second salt's own coefficient follows by Gibbs–Duhem, and by the Maxwell relations (with a
    β) where there are several ionic strengths.
    """

    salt: str
    second_salt: str
    ionic_strength: float
    temperature_C: float
    alpha: float
    u_alpha: float
    budget: dict[str, float]
    """Each source's part of `u_alpha`; they add in squares. One not assessed is not among them."""
    alpha_log10: float
    u_alpha_log10: float
    ln_gamma_trace: float
    u_ln_gamma_trace: float
    quadratic: Quadratic | None
    alpha_second_salt: float | None
    slope_mV: float
    u_slope_mV: float
    n: int
    points: list[Reduced]
    warnings: list[str]
    alpha_second_salt_maxwell: float | None = None
    beta_second_salt_maxwell: float | None = None
    u_alpha_second_salt: float | None = None
    u_alpha_second_salt_maxwell: float | None = None
    u_beta_second_salt_maxwell: float | None = None
    checks: list[Check] = field(default_factory=list)
    error_model: list[Size] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        """Whether any of its readings is."""
        return any(point.reading.simulated for point in self.points)

    @property
    def solvent(self) -> thermo.Solvent:
        """That of its readings."""
        return self.points[0].reading.solvent

    def as_json(self) -> dict[str, Any]:
        """Every field, in plain JSON types."""
        return vars(self) | {
            "points": [point.as_json() for point in self.points],
            "quadratic": self.quadratic and asdict(self.quadratic),
            "read": read_as_json(point.reading for point in self.points),
            "checks": [check.as_json() for check in self.checks],
            "error_model": [size.as_json() for size in self.error_model],
            "not_assessed": not_assessed(self.error_model),
            "solvent": str(self.solvent),
            "simulated": self.simulated,
        }


def harned(
    readings: Sequence[Reading],
    salt: str,
    model: thermo.Model,
    slope: Slope | None = None,
    gamma_pure: float | None = None,
    selectivity: Mapping[str, float] | None = None,
    correct_drift: bool = False,
) -> Harned:
    """Draw an unweighted line through the settled points of one titration.

    `selectivity` has K by interfering ion, to correct for. It and the `slope` are by default
    those of the readings' setup; without any, the slope is Nernst's.
    """
    if not readings:
        raise InputError("Harned's rule needs 3 settled readings, not 0. Add some.")
    model, held = in_their_solvent(model, readings), held_slope(slope, readings, salt)
    selectivity = selectivity or readings[0].setup.selectivity
    mixtures = reduce_mixtures(readings, salt, model, held, gamma_pure, selectivity, correct_drift)
    I2, strength = mixtures.I2, mixtures.ionic_strength
    fitted = np.array([point.used for point in mixtures.points])
    compositions = len(set(I2[fitted]))
    if compositions < 2:
        raise InputError("all the settled readings are of one composition. Add mixtures.")
    assessed = assess(mixtures.points, salt, mixtures.slope)
    line, errors = Polynomial.through(I2, mixtures.ln_gamma, fitted), assessed.errors
    # Of the line a + b I₂, α is −b, and the trace value is a + b I.
    from_coefficients = np.array([[0, -1], [1, strength]])
    to_alpha_and_trace = from_coefficients @ line.weights @ mixtures.response
    parts = errors.budget(to_alpha_and_trace)
    u_alpha, u_trace = np.linalg.norm(list(parts.values()), axis=0).tolist()
    points = _reduced(readings, mixtures, line, errors, thermo.parse_salt(salt).nu)
    made = checks.of_titration(points, mixtures.second_salt, strength)
    alpha, to_log10 = -line.coefficients[1], strength / math.log(10)
    result = Harned(
        salt=salt,
        second_salt=mixtures.second_salt,
        ionic_strength=strength,
        temperature_C=mixtures.temperature_C,
        alpha=alpha,
        u_alpha=u_alpha,
        # The pure salt's γ± moves the whole line, and so leaves its slope as it is.
        budget={source: float(part[0]) for source, part in parts.items()} | {REFERENCE: 0.0},
        alpha_log10=alpha * to_log10,
        u_alpha_log10=u_alpha * to_log10,
        ln_gamma_trace=line.coefficients[0] - alpha * strength,
        u_ln_gamma_trace=math.hypot(u_trace, mixtures.u_ln_gamma_pure),
        quadratic=_quadratic(mixtures, errors) if compositions >= _LEAST_FOR_QUADRATIC else None,
        alpha_second_salt=None,
        slope_mV=mixtures.slope.mV,
        u_slope_mV=mixtures.slope.u_mV,
        n=int(fitted.sum()),
        points=points,
        warnings=mixtures.warnings + checks.failures(made),
        checks=made,
        error_model=assessed.sizes,
    )
    return _with_gibbs_duhem(result, model)


def with_maxwell(results: Sequence[Harned], model: thermo.Model) -> list[Harned]:
    """Add what follows for the second salt from one system at several ionic strengths."""
    return [_with_maxwell(result, results, model) for result in results]


def _reduced(
    readings: Sequence[Reading],
    mixtures: Mixtures,
    line: Polynomial,
    errors: ReadingErrors,
    nu: int,
) -> list[Reduced]:
    parts = errors.budget(mixtures.response)
    points = [Reduced(reading) for reading in readings]  # those without the salt stay bare
    for row, place in enumerate(mixtures.places):
        budget = {source: float(part[row]) for source, part in parts.items()}
        budget[REFERENCE] = mixtures.u_ln_gamma_pure
        points[place] = Reduced(
            readings[place],
            ln_gamma=float(mixtures.ln_gamma[row]),
            u_ln_gamma=math.hypot(*budget.values()),
            residual_mV=float(line.residuals[row] * nu * mixtures.slope.mV),
            budget=budget,
            assumed=not mixtures.I2[row],
        )
    return points


def _quadratic(mixtures: Mixtures, errors: ReadingErrors) -> Quadratic:
    fitted = np.array([point.used for point in mixtures.points])
    parabola = Polynomial.through(mixtures.I2, mixtures.ln_gamma, fitted, degree=2)
    _, minus_alpha, minus_beta = parabola.coefficients
    covariance = errors.covariance(parabola.weights @ mixtures.response)
    _, u_alpha, u_beta = np.sqrt(np.diag(covariance)).tolist()
    needed = abs(minus_beta) > _BETA_NEEDED_BEYOND * u_beta
    return Quadratic(-minus_alpha, u_alpha, -minus_beta, u_beta, needed)


def _with_gibbs_duhem(result: Harned, model: thermo.Model) -> Harned:
    salts, strength = (result.salt, result.second_salt), result.ionic_strength
    try:
        if not all(knows_salt(model, salt) for salt in salts):
            raise thermo.ThermoError(f"The pure salts are not known in {model.solvent}.")
        alpha = second_salt.alpha_by_gibbs_duhem(
            salts, result.alpha, strength, model, result.temperature_C
        )
    except thermo.ThermoError as error:
        return replace(result, warnings=[*result.warnings, f"No α for {salts[1]}: {error}"])
    sizes = result.points[0].reading.setup.sizes
    u_alpha = second_salt.u_by_gibbs_duhem(salts, result.u_alpha, strength, model, sizes)
    return replace(result, alpha_second_salt=alpha, u_alpha_second_salt=u_alpha)


def _with_maxwell(result: Harned, results: Sequence[Harned], model: thermo.Model) -> Harned:
    system = [result]
    for other in results:
        ratios = [other.ionic_strength / one.ionic_strength for one in system]
        apart = all(max(ratio, 1 / ratio) >= _LEAST_RATIO_FOR_MAXWELL for ratio in ratios)
        if apart and _system(other) == _system(result) and _as_warm(other, result):
            system.append(other)
    if len(system) < 2 or result.alpha_second_salt is None:
        return result
    system.sort(key=lambda one: one.ionic_strength)
    own = [one.ionic_strength for one in system].index(result.ionic_strength)
    # An error of the slope is common to them all; the rest is taken as each one's own.
    common = np.array([one.budget[SLOPE] for one in system])
    rest = np.array([one.u_alpha for one in system]) ** 2 - common**2
    coefficients = second_salt.by_maxwell_with_u(
        (result.salt, result.second_salt),
        [one.alpha for one in system],
        np.outer(common, common) + np.diag(rest),
        [one.ionic_strength for one in system],
        in_their_solvent(model, [result.points[0].reading]),
        result.temperature_C,
        result.points[0].reading.setup.sizes,
    )
    alpha, u_alpha, beta, u_beta = (float(column[own]) for column in coefficients)
    return replace(
        result,
        alpha_second_salt_maxwell=alpha,
        u_alpha_second_salt_maxwell=u_alpha,
        beta_second_salt_maxwell=beta,
        u_beta_second_salt_maxwell=u_beta,
    )


def _system(result: Harned) -> tuple[object, ...]:
    """Its salts, its solvent and any neutral solute."""
    molality = result.points[0].reading.molality
    salts = (result.salt, result.second_salt)
    others = {
        name: round(m, _NEUTRAL_DECIMALS) for name, m in molality.items() if m and name not in salts
    }
    return salts, str(result.solvent), others


def _as_warm(one: Harned, other: Harned) -> bool:
    return abs(one.temperature_C - other.temperature_C) < SAME_TEMPERATURE_C
