"""γ± in mixtures of one ionic strength, measured against the pure salt."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labemf import thermo
from labemf.analysis.history import elapsed_s
from labemf.analysis.model_errors import U_EVALUATED, model_effects
from labemf.analysis.readings import Reading, mean_temperature_C, molalities, potentials_mV
from labemf.analysis.series import BETWEEN_STOCKS, LEAST_IN_TITRATION, SAME_IONIC_STRENGTH
from labemf.analysis.slopes import HeldSlope
from labemf.errors import InputError
from labemf.files.uncertainties import Uncertainties
from labemf.thermo import Array
from labemf.thermo.response import ln_interference, oriented, shown_polarity
from labemf.thermo.species import NEUTRAL_FORMULAS

_HALF_CURVES = 2  # of a titration


@dataclass(frozen=True, eq=False)
class Mixtures:
    """A titration's readings that hold the sensed salt, with their ln γ±."""

    points: list[Reading]
    places: list[int]
    """Where each of `points` stood among the readings that were given."""
    second_salt: str
    ionic_strength: float
    temperature_C: float
    slope: HeldSlope
    I2: Array
    """The second salt's ionic strength."""
    ln_gamma: Array
    u_ln_gamma_pure: float
    response: Array
    """The derivative of each ln γ± by each potential."""
    warnings: list[str]


def reduce_mixtures(
    readings: Sequence[Reading],
    salt: str,
    model: thermo.Model,
    slope: HeldSlope,
    gamma_pure: float | None,
    selectivity: Mapping[str, float],
    correct_drift: bool,
) -> Mixtures:
    """Refer each half-curve to its own reading of the pure salt."""
    sensed, second_salt = thermo.parse_salt(salt), _second_salt(readings, salt)
    holds_both_ions = np.isfinite(thermo.ln_ion_product(salt, molalities(readings)))
    places = np.flatnonzero(holds_both_ions).tolist()
    points = [readings[place] for place in places]
    if (settled := sum(point.used for point in points)) < LEAST_IN_TITRATION:
        raise InputError(f"Harned's rule needs 3 settled readings, not {settled}. Add more.")
    molality, E_mV = molalities(points), potentials_mV(points)
    used = np.array([point.used for point in points])
    temperature_C = mean_temperature_C(points)
    I2 = thermo.ionic_strength({second_salt: molality[second_salt]})
    is_pure = I2 == 0
    references, warnings = _references(points, is_pure, salt)
    ionic_strength, doubts = _ionic_strength(points, is_pure)
    warnings += doubts
    ln_product = thermo.ln_ion_product(salt, molality)
    if selectivity:
        solution = model.activities(molality, temperature_C)
        ln_product = ln_product + ln_interference(salt, solution, selectivity)
    of_used = {solute: m[used] for solute, m in molality.items()}
    shown = shown_polarity(salt, of_used, E_mV[used], model, temperature_C)
    slope_mV, remarks = oriented(slope.mV, shown)
    # Times a column, this matrix gives each point's value less that of its pure-salt reference.
    against_reference = np.eye(len(points)) - references
    to_rise = against_reference
    if correct_drift:
        to_rise, remark = _less_drift(against_reference, points, is_pure & used)
        warnings.append(remark)
    neutrals = {name: m[is_pure][:1] for name, m in molality.items() if name in NEUTRAL_FORMULAS}
    pure = {salt: np.array([ionic_strength / sensed.ionic_strength_factor]), **neutrals}
    sizes = points[0].setup.sizes
    ln_gamma_pure, u_pure, of_model = _pure_salt(
        salt, pure, temperature_C, model, gamma_pure, sizes
    )
    warnings += of_model

    response = to_rise / (sensed.nu * slope_mV)
    return Mixtures(
        points=points,
        places=places,
        second_salt=second_salt,
        ionic_strength=ionic_strength,
        temperature_C=temperature_C,
        slope=replace(slope, mV=slope_mV),
        I2=I2,
        ln_gamma=ln_gamma_pure + response @ E_mV - against_reference @ ln_product / sensed.nu,
        u_ln_gamma_pure=u_pure,
        response=response,
        warnings=[*warnings, *slope.remarks, *remarks],
    )


def _pure_salt(
    salt: str,
    pure: Mapping[str, Array],
    temperature_C: float,
    model: thermo.Model,
    gamma_given: float | None,
    sizes: Uncertainties,
) -> tuple[float, float, list[str]]:
    """Return the reference ln γ±, its uncertainty, and the model's warnings if that gave it."""
    if gamma_given:
        u = U_EVALUATED if sizes.ln_gamma_pure is None else sizes.ln_gamma_pure
        return math.log(gamma_given), u, []
    known = model.activities(pure, temperature_C)
    effects = model_effects(model, salt, pure, 1.0, sizes)  # at 1 mV per ln γ±, so in ln γ±
    u = math.sqrt(sum(float((effect.mV**2).sum()) for effect in effects))
    return float(known.ln_gamma[salt][0]), u, known.warnings


def _second_salt(readings: Sequence[Reading], salt: str) -> str:
    salts = [name for name in molalities(readings) if name not in NEUTRAL_FORMULAS]
    if len(salts) != 2 or salt not in salts:
        raise InputError(
            f"Harned's rule needs {salt} and one second salt, but here are: {', '.join(salts)}. "
            "Give a column for each of the two."
        )
    return next(name for name in salts if name != salt)


def _references(points: Sequence[Reading], pure: np.ndarray, salt: str) -> tuple[Array, list[str]]:
    """A matrix whose row i averages the pure-salt readings that point i is referred to."""
    if not pure.any():
        raise InputError(
            f"there is no reading of pure {salt} to refer the mixtures to. Add one or, if the "
            "electrodes sense the other salt, put its column first."
        )
    good = pure & np.array([point.used for point in points])
    warnings = []
    if not good.any():
        good = pure
        warnings.append(
            f"No reading of pure {salt} settled, so every ln γ± may be off by a constant."
        )
    curves = np.array([point.curve for point in points])
    names = list(dict.fromkeys(curves.tolist()))
    if len(names) > _HALF_CURVES:
        warnings.append(
            f"There are {len(names)} half-curves here: {', '.join(map(repr, names))}. "
            "If that is a slip in the column curve, the mixtures have the wrong reference."
        )
    chosen = []
    for curve in curves:
        own = good & (curves == curve)
        chosen.append(own if own.any() else good)  # a half-curve without one borrows the others'
    rows = np.array(chosen)
    return rows / rows.sum(axis=1, keepdims=True), warnings


def _ionic_strength(points: Sequence[Reading], pure: Array) -> tuple[float, list[str]]:
    """Return the pure salt's ionic strength, and a warning if the mixtures barely share it."""
    each = thermo.ionic_strength(molalities(points))
    nominal = float(np.average(each, weights=pure))
    off = np.where([point.used for point in points], np.abs(each / nominal - 1), 0.0)
    worst = int(np.argmax(off))
    if off[worst] <= SAME_IONIC_STRENGTH:
        return nominal, []
    found = (
        f"{each[worst]:.4g} in reading {points[worst].number} but {nominal:.4g} in the pure salt"
    )
    if points[0].series == "table":
        cure = "check for m_ in place of I_, or a typo"
    elif off[worst] > BETWEEN_STOCKS:
        cure = "check the stocks and the amounts, or exclude that point"
    else:
        return nominal, [
            f"The ionic strength is {found}, since the stocks differ. Each γ± holds for its own "
            "solution, but α includes the effect of that change."
        ]
    raise InputError(f"the ionic strength is {found}. It must be constant: {cure}.")


def _less_drift(
    against_reference: Array, points: Sequence[Reading], pure: np.ndarray
) -> tuple[Array, str]:
    """Return the matrix that also takes off the pure readings' steady drift, and a remark."""
    seconds = elapsed_s(points)
    if seconds is None or len(set(seconds[pure])) < 2:
        return against_reference, (
            "The drift was not corrected for: that needs two timed readings of the pure salt."
        )
    from_middle_s = np.where(pure, seconds - seconds[pure].mean(), 0.0)
    to_rate = from_middle_s / (from_middle_s @ from_middle_s)
    to_drift = np.outer(against_reference @ seconds, to_rate)
    most_mV = np.abs(to_drift @ potentials_mV(points)).max()
    remark = f"Corrected for a steady drift of E0, by up to {most_mV:.3f} mV."
    return against_reference - to_drift, remark
