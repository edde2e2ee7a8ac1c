"""Harned's rule, ln γ± = ln γ° − α I₂ − β I₂², at one ionic strength."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import second_salt
from labemf.analysis.mixtures import Slope, reduce_mixtures
from labemf.analysis.polynomial import Polynomial
from labemf.analysis.readings import Reading, Reduced
from labemf.errors import InputError
from labemf.thermo import Array


@dataclass(frozen=True)
class Quadratic:
    """β is `needed` if it is over two standard uncertainties, the slope's included, from zero."""

    alpha: float
    u_alpha: float
    beta: float
    u_beta: float
    needed: bool


@dataclass(frozen=True)
class Harned:
    """`alpha` is of the linear rule, for ln γ± against the second salt's ionic strength.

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
    budget: dict[str, float]  # each source's part of u_alpha; they add in squares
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

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {
            "points": [point.as_json() for point in self.points],
            "quadratic": self.quadratic and dataclasses.asdict(self.quadratic),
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
    """Fit the settled points. `selectivity` has K by interfering ion, to correct for."""
    mixtures = reduce_mixtures(
        readings, salt, model, slope, gamma_pure, selectivity or {}, correct_drift
    )
    points, I2, strength = mixtures.points, mixtures.I2, mixtures.ionic_strength
    fitted = np.array([point.used for point in points], dtype=float)
    if (compositions := len(set(I2[fitted > 0]))) < 2:
        raise InputError("all the settled readings are of one composition. Add mixtures.")
    line = Polynomial.through(I2, mixtures.ln_gamma, fitted)
    mV_per_ln_gamma = thermo.parse_salt(salt).nu * mixtures.slope.mV
    u_each = [
        math.sqrt(max(p.u_E_mV**2 - (p.u_relaxation_mV or 0) ** 2, 0)) / mV_per_ln_gamma
        if p.u_E_mV
        else line.scatter / math.sqrt(2)
        for p in points
    ]
    single = mixtures.against_reference * u_each
    shared = np.column_stack(list(mixtures.shared_errors.values()))

    def covariance(curve: Polynomial) -> Array:
        moved = curve.weights @ shared
        total: Array = curve.covariance(single @ single.T) + moved @ moved.T
        return total

    quadratic, warnings = None, list(mixtures.warnings)
    if compositions >= 4:
        parabola = Polynomial.through(I2, mixtures.ln_gamma, fitted, degree=2)
        (_, a, b) = parabola.coefficients
        (_, u_a, u_b) = np.sqrt(np.diag(covariance(parabola))).tolist()
        quadratic = Quadratic(-a, u_a, -b, u_b, needed=abs(b) > 2 * u_b)
    alpha, u_alpha = -line.coefficients[1], math.sqrt(covariance(line)[1, 1])
    salts = (salt, mixtures.second_salt)
    try:
        alpha_second = second_salt.alpha_by_gibbs_duhem(
            salts, alpha, strength, model, mixtures.temperature_C
        )
    except thermo.ThermoError as error:
        alpha_second = None
        warnings.append(f"No α for {salts[1]}: {error}")
    errors, reduced = {"reading": np.linalg.norm(single, axis=1)} | mixtures.shared_errors, {}
    for i, point in enumerate(points):
        budget = {source: abs(float(error[i])) for source, error in errors.items()}
        ln_gamma = float(mixtures.ln_gamma[i])
        off_mV = float(line.residuals[i] * mV_per_ln_gamma)
        reduced[id(point)] = Reduced(point, ln_gamma, math.hypot(*budget.values()), off_mV, budget)
    at_trace, to_log10 = np.array([1, strength]), strength / math.log(10)
    return Harned(
        salt=salt,
        second_salt=mixtures.second_salt,
        ionic_strength=strength,
        temperature_C=mixtures.temperature_C,
        alpha=alpha,
        u_alpha=u_alpha,
        budget={"reading": math.sqrt(line.covariance(single @ single.T)[1, 1])}
        | {name: abs(float(line.weights[1] @ e)) for name, e in mixtures.shared_errors.items()},
        alpha_log10=alpha * to_log10,
        u_alpha_log10=u_alpha * to_log10,
        ln_gamma_trace=float(at_trace @ line.coefficients),
        u_ln_gamma_trace=math.sqrt(at_trace @ covariance(line) @ at_trace),
        quadratic=quadratic,
        alpha_second_salt=alpha_second,
        slope_mV=mixtures.slope.mV,
        u_slope_mV=mixtures.slope.u_mV,
        n=int(fitted.sum()),
        points=[reduced.get(id(reading), Reduced(reading)) for reading in readings],
        warnings=warnings,
    )


def with_maxwell(results: Sequence[Harned], model: thermo.Model) -> list[Harned]:
    """Add what follows for the second salt from one system at several ionic strengths."""

    def completed(result: Harned) -> Harned:
        salts = (result.salt, result.second_salt)
        system = {
            round(r.ionic_strength, 3): r.alpha
            for r in sorted(results, key=lambda r: r.ionic_strength)
            if (r.salt, r.second_salt) == salts
            and abs(r.temperature_C - result.temperature_C) < 0.5
        }
        if len(system) < 2 or result.alpha_second_salt is None:
            return result
        alpha, beta = second_salt.by_maxwell(
            salts, list(system.values()), list(system), model, result.temperature_C
        )
        own = list(system).index(round(result.ionic_strength, 3))
        return replace(
            result,
            alpha_second_salt_maxwell=float(alpha[own]),
            beta_second_salt_maxwell=float(beta[own]),
        )

    return [completed(result) for result in results]
