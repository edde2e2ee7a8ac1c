"""γ± in mixtures of one ionic strength, measured against the pure salt."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labemf import thermo
from labemf.analysis.calibration import UNKNOWN_U_LN_GAMMA
from labemf.analysis.readings import Reading, molalities
from labemf.analysis.selectivity import ln_interference
from labemf.errors import InputError
from labemf.thermo import Array
from labemf.thermo.constants import ZERO_C
from labemf.thermo.species import NEUTRAL_FORMULAS

_U_NERNST = 0.012  # good electrodes have 98 to 100 % of the theoretical slope
_CONSTANT_WITHIN = 0.02


@dataclass(frozen=True)
class Slope:
    """The electrode pair's dE/d ln a."""

    mV: float
    u_mV: float


@dataclass(frozen=True, eq=False)
class Mixtures:
    """`shared_errors` has, by source, how one standard error of it would move every ln γ±."""

    points: list[Reading]
    second_salt: str
    ionic_strength: float
    temperature_C: float
    slope: Slope
    I2: Array
    ln_gamma: Array
    against_reference: Array  # takes each point's pure-salt readings off it
    shared_errors: dict[str, Array]
    warnings: list[str]


def reduce_mixtures(
    readings: Sequence[Reading],
    salt: str,
    model: thermo.Model,
    slope: Slope | None,
    gamma_pure: float | None,
    selectivity: Mapping[str, float],
    correct_drift: bool,
) -> Mixtures:
    """Refer each half-curve to its own reading of the pure salt. Skips readings without it."""
    second_salt = _second_salt(readings, salt)
    usable = np.isfinite(thermo.ln_ion_product(salt, molalities(readings)))
    points = [reading for reading, ok in zip(readings, usable, strict=True) if ok]
    if (settled := sum(point.used for point in points)) < 3:
        raise InputError(f"Harned's rule needs 3 settled readings, not {settled}. Add more.")
    molality, sensed = molalities(points), thermo.parse_salt(salt)
    I2 = thermo.ionic_strength({second_salt: molality[second_salt]})
    references, warnings = _references(points, I2 == 0, salt)
    ionic_strength = _ionic_strength(thermo.ionic_strength(molality), I2 == 0)
    temperature_C = float(np.mean([point.temperature_C for point in points]))
    ln_product = thermo.ln_ion_product(salt, molality)
    if selectivity:
        solution = model.activities(molality, temperature_C)
        ln_product = ln_product + ln_interference(salt, solution, selectivity)
    against_reference = np.eye(len(points)) - references
    rise_mV = against_reference @ np.array([point.E_mV for point in points])
    drift_mV = against_reference @ _baseline_mV(points, I2 == 0)
    if correct_drift:
        rise_mV = rise_mV - drift_mV
        warnings.append(
            f"Corrected for a steady drift of E0, by up to {np.abs(drift_mV).max():.3f} mV."
        )
    ln_ratio = against_reference @ ln_product
    slope = _checked(
        slope, thermo.nernst_slope_mV(salt, temperature_C), rise_mV @ ln_ratio, warnings
    )
    if gamma_pure:
        ln_gamma_pure, u_pure = math.log(gamma_pure), 0.0
    else:
        neutrals = {name: m.mean() for name, m in molality.items() if name in NEUTRAL_FORMULAS}
        pure = model.activities(
            {salt: ionic_strength / sensed.ionic_strength_factor, **neutrals}, temperature_C
        )
        ln_gamma_pure = float(pure.ln_gamma[salt])
        u_pure = model.u_ln_gamma(salt) or UNKNOWN_U_LN_GAMMA
        warnings += pure.warnings
    per_mV = 1 / (sensed.nu * slope.mV)
    unrelaxed_mV = [math.copysign(p.u_relaxation_mV or 0, p.drift_mV_per_min or 0) for p in points]
    off = np.array([(p.temperature_C - temperature_C) / (temperature_C + ZERO_C) for p in points])
    return Mixtures(
        points=points,
        second_salt=second_salt,
        ionic_strength=ionic_strength,
        temperature_C=temperature_C,
        slope=slope,
        I2=I2,
        ln_gamma=ln_gamma_pure + rise_mV * per_mV - ln_ratio / sensed.nu,
        against_reference=against_reference,
        shared_errors={
            "slope": rise_mV * per_mV * slope.u_mV / slope.mV,
            # A correction is taken as half right: E0 need not have drifted steadily.
            "E0 drift": drift_mV * per_mV / (1 + correct_drift),
            "residual relaxation": against_reference @ unrelaxed_mV * per_mV,
            "temperature": against_reference @ (off * ln_product) / sensed.nu,
            **{
                source: against_reference @ shift / sensed.nu
                for source, shift in _shifts(points, salt).items()
            },
            "reference γ±": np.full(len(points), u_pure),
        },
        warnings=warnings,
    )


def _shifts(points: Sequence[Reading], salt: str) -> dict[str, Array]:
    """By source of error in the molalities, how far it moves each point's ln(m₊^ν₊ m₋^ν₋)."""
    return {
        source: np.array(
            [
                thermo.ln_ion_product(salt, p.shifted[source])
                - thermo.ln_ion_product(salt, p.molality)
                for p in points
            ]
        )
        for source in points[0].shifted
    }


def _second_salt(readings: Sequence[Reading], salt: str) -> str:
    salts = [name for name in molalities(readings) if name not in NEUTRAL_FORMULAS]
    if len(salts) != 2 or salt not in salts:
        raise InputError(
            f"Harned's rule needs {salt} and one second salt, but here are: {', '.join(salts)}. "
            "Give a column for each of the two."
        )
    return salts[1 - salts.index(salt)]


def _references(points: Sequence[Reading], pure: Array, salt: str) -> tuple[Array, list[str]]:
    """A matrix whose row i averages the pure-salt readings that point i is referred to."""
    if not pure.any():
        raise InputError(
            f"there is no reading of pure {salt} to refer the mixtures to. Add one or, if the "
            "electrodes sense the other salt, put its column first."
        )
    good = pure * np.array([point.used for point in points])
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
        (p.time_s, p.E_mV) for p, ok in zip(points, pure, strict=True) if ok and p.time_s and p.used
    ]
    if len(timed) < 2:
        return np.zeros(len(points))
    rate = np.polyfit([t for t, _ in timed], [E for _, E in timed], 1)[0]
    return np.array([rate * (point.time_s or 0.0) for point in points])
