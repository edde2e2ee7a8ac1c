"""γ± in mixtures of one ionic strength, and Harned's rule ln γ± = ln γ° − α I₂."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis.calibration import UNKNOWN_U_LN_GAMMA
from labemf.analysis.line import Line
from labemf.analysis.readings import Reading, Reduced, molalities
from labemf.errors import InputError
from labemf.thermo import Array

_U_NERNST = 0.012  # good electrodes have 98 to 100 % of the theoretical slope
_CONSTANT_WITHIN = 0.02


@dataclass(frozen=True)
class Slope:
    """The electrode pair's dE/d ln a."""

    mV: float
    u_mV: float


@dataclass(frozen=True)
class Harned:
    """`alpha` is for the natural logarithm, per mol/kg of the second salt's ionic strength."""

    salt: str
    second_salt: str
    ionic_strength: float
    alpha: float
    u_alpha: float
    ln_gamma_trace: float
    u_ln_gamma_trace: float
    slope_mV: float
    u_slope_mV: float
    n: int
    points: list[Reduced]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"points": [point.as_json() for point in self.points]}


def harned(
    readings: Sequence[Reading],
    salt: str,
    model: thermo.Pitzer,
    slope: Slope | None = None,
    gamma_pure: float | None = None,
) -> Harned:
    """Refer each half-curve to its own reading of the pure salt, and fit the settled points."""
    second_salt = _second_salt(readings, salt)
    usable = np.isfinite(thermo.ln_ion_product(salt, molalities(readings)))
    points = [reading for reading, ok in zip(readings, usable, strict=True) if ok]
    fitted = np.array([point.settled for point in points], dtype=float)
    if fitted.sum() < 3:
        raise InputError(f"Harned's rule needs 3 settled readings, not {fitted.sum():g}. Add more.")
    molality, nu = molalities(points), thermo.parse_salt(salt).nu
    I2 = thermo.ionic_strength({second_salt: molality[second_salt]})
    if np.ptp(I2[fitted > 0]) == 0:
        raise InputError("all the settled readings are of one composition. Add mixtures.")
    references, warnings = _references(points, I2 == 0, salt)
    ionic_strength = _ionic_strength(thermo.ionic_strength(molality), I2 == 0)
    temperature_C = float(np.mean([point.temperature_C for point in points]))
    against_reference = np.eye(len(points)) - references
    rise_mV = against_reference @ np.array([point.E_mV for point in points])
    ln_ratio = against_reference @ thermo.ln_ion_product(salt, molality)

    slope = _checked(
        slope, thermo.nernst_slope_mV(salt, temperature_C), rise_mV @ ln_ratio, warnings
    )
    if gamma_pure:
        ln_gamma_pure, u_pure = math.log(gamma_pure), 0.0
    else:
        pure_molality = ionic_strength / thermo.parse_salt(salt).ionic_strength_factor
        pure = model.activities({salt: pure_molality}, temperature_C)
        ln_gamma_pure, u_pure = (
            float(pure.ln_gamma[salt]),
            model.u_ln_gamma(salt) or UNKNOWN_U_LN_GAMMA,
        )
        warnings += pure.warnings
    per_ln_gamma_mV = nu * slope.mV
    ln_gamma = ln_gamma_pure + rise_mV / per_ln_gamma_mV - ln_ratio / nu
    line = Line.through(I2, ln_gamma, fitted)

    # Errors that all points share, one column each, and those of the single readings.
    shared = np.column_stack([
        rise_mV / per_ln_gamma_mV * slope.u_mV / slope.mV,
        against_reference @ _baseline_mV(points, I2 == 0) / per_ln_gamma_mV,
        np.full(len(points), u_pure),
    ])  # fmt: skip
    u_single = [
        p.u_E_mV / per_ln_gamma_mV if p.u_E_mV else line.scatter / math.sqrt(2) for p in points
    ]
    single = against_reference * u_single
    covariance = (
        line.covariance(single @ single.T) + line.weights @ shared @ shared.T @ line.weights.T
    )
    u_ln_gamma = np.linalg.norm(np.hstack([single, shared]), axis=1)
    values = zip(ln_gamma, u_ln_gamma, line.residuals * per_ln_gamma_mV, strict=True)
    at_trace = np.array([1, ionic_strength])
    return Harned(
        salt=salt,
        second_salt=second_salt,
        ionic_strength=ionic_strength,
        alpha=-line.slope,
        u_alpha=math.sqrt(covariance[1, 1]),
        ln_gamma_trace=line.intercept + line.slope * ionic_strength,
        u_ln_gamma_trace=math.sqrt(at_trace @ covariance @ at_trace),
        slope_mV=slope.mV,
        u_slope_mV=slope.u_mV,
        n=int(fitted.sum()),
        points=[
            Reduced(reading, *map(float, next(values))) if ok else Reduced(reading)
            for reading, ok in zip(readings, usable, strict=True)
        ],
        warnings=warnings,
    )


def _second_salt(readings: Sequence[Reading], salt: str) -> str:
    salts = list(molalities(readings))
    if len(salts) != 2 or salt not in salts:
        raise InputError(
            f"Harned's rule needs {salt} and one second salt, but here are: {', '.join(salts)}. "
            "Give a column for each of the two."
        )
    return salts[1 - salts.index(salt)]


def _references(points: Sequence[Reading], pure: Array, salt: str) -> tuple[Array, list[str]]:
    """A matrix whose row i averages the pure-salt readings that point i is referred to."""
    if not pure.any():
        raise InputError(f"there is no reading of pure {salt} to refer the mixtures to. Add one.")
    good = pure * np.array([point.settled for point in points])
    warnings = []
    if not good.any():
        good = pure
        warnings.append(
            f"No reading of pure {salt} settled, so every ln γ± may be off by a constant."
        )
    curves = np.array([point.curve for point in points])
    rows = np.array([own if (own := good * (curves == curve)).any() else good for curve in curves])
    return rows / rows.sum(axis=1, keepdims=True), warnings


def _ionic_strength(each: Array, pure: Array) -> float:
    nominal = float(np.average(each, weights=pure))
    worst = int(np.argmax(np.abs(each - nominal)))
    if abs(each[worst] / nominal - 1) > _CONSTANT_WITHIN:
        raise InputError(
            f"the ionic strength is {each[worst]:.4g} in reading {worst + 1} but {nominal:.4g} "
            "in the pure salt. It must be constant: check for m_ in place of I_, or a typo."
        )
    return nominal


def _checked(slope: Slope | None, nernst_mV: float, sign: float, warnings: list[str]) -> Slope:
    if slope is None:
        slope = Slope(nernst_mV, _U_NERNST * nernst_mV)
        warnings.append(
            f"Without a calibration the slope is taken as Nernst's, {slope.mV:.3f} ± "
            f"{slope.u_mV:.2f} mV. Its error dominates α, so measure it."
        )
    elif not slope.u_mV:
        warnings.append(
            "The slope is taken as exact, so u(α) is far too small. Give its uncertainty."
        )
    if not 0.7 < abs(slope.mV) / nernst_mV < 1.2:
        warnings.append(
            f"A slope of {slope.mV:.4g} mV is far from Nernst's, {nernst_mV:.3f} mV per ln a."
        )
    if sign * slope.mV < 0:
        trend = "falls" if sign < 0 else "rises"
        warnings.append(f"E {trend} with activity, so the slope's sign was reversed.")
        return Slope(-slope.mV, slope.u_mV)
    return slope


def _baseline_mV(points: Sequence[Reading], pure: Array) -> Array:
    """How far E0 had moved at each point, going by the repeated readings of the pure salt."""
    timed = [
        (p.time_s, p.E_mV)
        for p, ok in zip(points, pure, strict=True)
        if ok and p.time_s and p.settled
    ]
    if len(timed) < 2:
        return np.zeros(len(points))
    rate = np.polyfit([t for t, _ in timed], [E for _, E in timed], 1)[0]
    return np.array([rate * (point.time_s or 0.0) for point in points])
