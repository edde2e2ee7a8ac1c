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
    """The parabola ln γ± = ln γ° − α I₂ − β I₂², whose α is not that of the straight line."""

    alpha: float
    """The linear coefficient α, in kg/mol."""
    u_alpha: float
    """The standard uncertainty of α, in kg/mol."""
    beta: float
    """The quadratic coefficient β, in (kg/mol)²."""
    u_beta: float
    """The standard uncertainty of β, in (kg/mol)²."""
    needed: bool
    """Whether β is over two standard uncertainties from zero."""


@dataclass(frozen=True)
class Harned:
    """The line ln γ± = ln γ° − α I₂ through one titration at a constant ionic strength.

    I₂ is the second salt's ionic strength. That salt's own coefficients are those of ln γ₂ = ln γ₂°
    − α₂₁ I₁ − β₂₁ I₁². Each `u_` is a standard uncertainty.
    """

    salt: str
    """The salt that the electrodes sense."""
    second_salt: str
    """The salt that takes its place in the mixtures."""
    ionic_strength: float
    """The total ionic strength, in mol/kg."""
    temperature_C: float
    """The mean temperature of the readings, in °C."""
    alpha: float
    """Harned's coefficient α, in kg/mol."""
    u_alpha: float
    """The standard uncertainty of α, in kg/mol."""
    budget: dict[str, float]
    """Each assessed source's part of `u_alpha`, in kg/mol. The parts add in squares."""
    alpha_log10: float
    """α I / ln 10: the coefficient of log₁₀ γ± against the second salt's share of I."""
    u_alpha_log10: float
    """The standard uncertainty of `alpha_log10`. Neither has a unit."""
    ln_gamma_trace: float
    """The salt's ln γ± at zero molality in the second salt, by the line."""
    u_ln_gamma_trace: float
    """The standard uncertainty of that value, with that of the pure salt's γ±."""
    quadratic: Quadratic | None
    """The parabola through the same points, or None with fewer than four compositions."""
    alpha_second_salt: float | None
    """α₂₁ by Gibbs–Duhem, in kg/mol. It is None if the model lacks either pure salt's φ."""
    slope_mV: float
    """The slope that the potentials were reduced with, in mV per unit of ln a."""
    u_slope_mV: float
    """The standard uncertainty of that slope in mV, without its change from series to series."""
    n: int
    """The number of readings that were fitted."""
    points: list[Reduced]
    """Every reading, with its ln γ± and its residual if it holds the salt."""
    warnings: list[str]
    """A sentence for each reason to doubt the result."""
    alpha_second_salt_maxwell: float | None = None
    """α₂₁ by the Maxwell relations, in kg/mol. It needs several ionic strengths."""
    beta_second_salt_maxwell: float | None = None
    """β₂₁ by the Maxwell relations, in (kg/mol)²."""
    u_alpha_second_salt: float | None = None
    """The standard uncertainty of `alpha_second_salt`, in kg/mol."""
    u_alpha_second_salt_maxwell: float | None = None
    """The standard uncertainty of `alpha_second_salt_maxwell`, in kg/mol."""
    u_beta_second_salt_maxwell: float | None = None
    """The standard uncertainty of `beta_second_salt_maxwell`, in (kg/mol)²."""
    checks: list[Check] = field(default_factory=list)
    """The verdicts on whether the half-curves meet, and whether E0 stayed where it was."""
    error_model: list[Size] = field(default_factory=list)
    """The size that each source of error was taken to have."""

    @property
    def simulated(self) -> bool:
        """Whether any of its readings comes from the simulator."""
        return any(point.reading.simulated for point in self.points)

    @property
    def solvent(self) -> thermo.Solvent:
        """The solvent of its readings."""
        return self.points[0].reading.solvent

    def as_json(self) -> dict[str, Any]:
        """Return every field in plain JSON types, as `labemf harned --json` prints them."""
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
    """Return the results, with the second salt's α and β by the Maxwell relations.

    A result gets them if its system was measured at another ionic strength too, at least 1.2 times
    as high or as low.
    """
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
