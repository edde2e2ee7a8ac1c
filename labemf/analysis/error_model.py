"""The errors of a real cell's readings. Every uncertainty of every result comes from here.

E0 differs from filling to filling, drifts and wanders. The slope has an error that series share,
and one for each. Stocks, temperature and the electrodes' selectivity are off alike for many
readings. Four of the sizes are taken from the series itself, as far as it shows them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from labemf import thermo
from labemf.analysis import composition_errors as composition
from labemf.analysis.history import History
from labemf.analysis.model_errors import pure_salt_keys, unit_effects
from labemf.analysis.readings import Reading, mean_temperature_C, molalities, potentials_mV
from labemf.analysis.series import SAME_IONIC_STRENGTH, has_one_ionic_strength
from labemf.analysis.sizing import factors_from_data
from labemf.analysis.slopes import HeldSlope
from labemf.files.uncertainties import Uncertainties
from labemf.thermo import Array, Effect, ReadingErrors
from labemf.thermo.constants import ZERO_C
from labemf.thermo.reading_errors import OWN

FILLING, WANDER, DRIFT = "E0 by filling", "E0 wander", "E0 drift"
SLOPE, SLOPE_BY_SERIES = "slope", "slope by series"
RELAXATION, TEMPERATURE = "residual relaxation", "temperature"

_KEYS = {
    OWN: "reading_mV",
    FILLING: "filling_mV",
    WANDER: "wander_mV",
    DRIFT: "drift_mV_per_h",
    SLOPE_BY_SERIES: "slope_by_series",
    TEMPERATURE: "temperature_C",
    composition.STOCKS: "stocks",
    composition.ADDITIONS: "volumes",
    composition.MIXING: "dosers",
    composition.SMALL_DOSES: "dose_mL",
    composition.EVAPORATION: "evaporation_g_per_h",
    composition.CARRY_OVER: "carry_over_mL",
    composition.SELECTIVITY: "selectivity",
}
_SHOWN_BY_DATA = (OWN, FILLING, WANDER, DRIFT)
_LEAST_OWN_MV = 0.01  # no electrode repeats better, however well the meter averages
_MOST_STRETCHES = 40  # of time, within each of which E0 is taken to wander along a straight line

Origin = Literal["default", "stated", "data", "not assessed"]
_STRENGTH_STEP = 0.01  # relative; for d ln γ±/d ln I, which need only be rough


@dataclass(frozen=True)
class Size:
    """How large one source of error was taken to be."""

    source: str
    """Its name in a budget, such as "E0 drift"."""
    key: str
    """The key of `Uncertainties` that sets it."""
    value: float | None
    """Its standard uncertainty in the unit of that key, or None if it was not assessed."""
    origin: Origin
    """Whether the size is the default, was stated, comes from the data, or was not assessed."""

    def as_json(self) -> dict[str, Any]:
        """Return the source, the key, the value and the origin, by those names."""
        return {"source": self.source, "key": self.key, "value": self.value, "origin": self.origin}


@dataclass(frozen=True, eq=False)
class Assessment:
    """The errors of one series' readings, and the sizes behind them."""

    errors: ReadingErrors
    sizes: list[Size]

    def with_own_slope(self) -> "Assessment":
        """For a series whose slope is fitted to it alone, and so cannot differ from its own."""
        effects = [one for one in self.errors.effects if one.source != SLOPE_BY_SERIES]
        sizes = [size for size in self.sizes if size.source != SLOPE_BY_SERIES]
        return Assessment(replace(self.errors, effects=effects), sizes)


def u_E0_carried_mV(sizes: Uncertainties, apart_h: float) -> float:
    """How far E0 may differ between two fillings, read that many hours apart."""
    wander_mV = sizes.wander_mV * math.sqrt(abs(apart_h))
    return math.hypot(math.sqrt(2) * sizes.filling_mV, wander_mV, sizes.drift_mV_per_h * apart_h)


def assess(
    readings: Sequence[Reading], salt: str, slope: HeldSlope, *, calibrating: bool = False
) -> Assessment:
    """Work out the errors of one series' readings, and the size of each source.

    A series that is `calibrating` has its slope fitted, against a known γ±.
    """
    sizes, first, molality = readings[0].setup.sizes, readings[0], molalities(readings)
    ln_activity, ln_gamma_per_ln_I = roughly_known(readings, salt)
    E_mV, used = potentials_mV(readings), np.array([reading.used for reading in readings])
    off_mV = E_mV - slope.mV * ln_activity
    response_mV = (E_mV - np.median(off_mV))[:, None]  # S ln a, as it was measured
    history = History.of(readings)
    own_mV, relaxation_mV = _own_and_relaxation_mV(readings, history, sizes)
    off_C = np.array([reading.temperature_C for reading in readings]) - mean_temperature_C(readings)
    per_K_mV = response_mV / (first.aim_C + ZERO_C)
    effects = [
        *(Effect(SLOPE, u * response_mV, cause, "slope") for cause, u in slope.shares.items()),
        Effect(SLOPE_BY_SERIES, sizes.slope_by_series * response_mV, None, "slope"),
        *of_E0(history, sizes),
        Effect(RELAXATION, relaxation_mV[:, None]),
        Effect(TEMPERATURE, sizes.temperature_C * per_K_mV, first.source),
        Effect(TEMPERATURE, off_C[:, None] * per_K_mV),
    ]
    shifts = composition.composition_shifts(readings, salt, ln_gamma_per_ln_I, sizes)
    for (source, cause), ln_a in shifts.items():
        effects.append(Effect(source, slope.mV * ln_a[:, None], cause))
    expected = ReadingErrors(own_mV, effects)
    if calibrating:
        smooth = np.column_stack([np.ones(len(readings)), ln_activity])
    else:
        smooth = _smooth_shapes(salt, molality)
    factors = {}
    if not first.setup.planned:
        factors = factors_from_data(expected, smooth, off_mV, used, _SHOWN_BY_DATA)
    sized = [replace(one, mV=one.mV * factors.get(one.source, 1)) for one in effects]
    errors = ReadingErrors(own_mV * factors.get(OWN, 1), sized)
    return Assessment(errors, _sizes(readings, sizes, slope, factors, errors))


def merged(assessed: Sequence[Sequence[Size]]) -> list[Size]:
    """Merge the sizes of several series into one for each source.

    Its value is their RMS. Its origin is the first that any has of: not assessed, data, default and
    stated.
    """
    found = []
    for source in dict.fromkeys(size.source for sizes in assessed for size in sizes):
        alike = [size for sizes in assessed for size in sizes if size.source == source]
        values = [size.value for size in alike if size.value is not None]
        origins = {size.origin for size in alike}
        ranked: tuple[Origin, ...] = ("not assessed", "data", "default", "stated")
        origin = next(one for one in ranked if one in origins)
        value = math.sqrt(np.mean(np.square(values))) if len(values) == len(alike) else None
        found.append(Size(source, alike[0].key, value, origin))
    return found


def not_assessed(sizes: Sequence[Size]) -> list[str]:
    """The sources that the uncertainties leave out."""
    return [size.source for size in sizes if size.origin == "not assessed"]


def roughly_known(readings: Sequence[Reading], salt: str) -> tuple[Array, Array]:
    """ln a with the pure salt's γ± at the same ionic strength, and d ln γ±/d ln I."""
    molality, sensed = molalities(readings), thermo.parse_salt(salt)
    alone = thermo.ionic_strength(molality) / sensed.ionic_strength_factor
    model = thermo.model().in_solvent(readings[0].solvent)
    if not model.parameters.find("beta0", salt):
        model = model.with_values({f"{name}({salt})": v for name, v in model.starts.items()})
    both = np.outer([1, 1 + _STRENGTH_STEP], alone)
    solution = model.activities({salt: both}, readings[0].aim_C)
    here, above = solution.ln_gamma[salt]
    ln_gamma = here
    if all(reading.gamma for reading in readings):
        ln_gamma = np.log([reading.gamma or 1 for reading in readings])
    ln_activity = thermo.ln_ion_product(salt, molality) + sensed.nu * ln_gamma
    return ln_activity, (above - here) / _STRENGTH_STEP


def _own_and_relaxation_mV(
    readings: Sequence[Reading], history: History, sizes: Uncertainties
) -> tuple[Array, Array]:
    """Electrodes lag behind each step alike, so half of that error's variance is shared."""
    in_order_mV = potentials_mV(readings)[history.order]
    steps_mV = np.diff(in_order_mV, prepend=in_order_mV[0])[np.argsort(history.order)]
    own_mV, shared_mV = [], []
    for reading, step_mV in zip(readings, steps_mV, strict=True):
        if reading.u_E_mV and reading.u_relaxation_mV is not None:
            lag_mV = math.copysign(reading.u_relaxation_mV, reading.drift_mV_per_min or step_mV)
            shared_mV.append(lag_mV / math.sqrt(2))
            own_mV.append(math.sqrt(max(reading.u_E_mV**2 - lag_mV**2 / 2, _LEAST_OWN_MV**2)))
        else:
            shared_mV.append(sizes.relaxation_mV * np.sign(step_mV))
            own_mV.append(
                max(reading.u_E_mV, _LEAST_OWN_MV) if reading.u_E_mV else sizes.reading_mV
            )
    return np.array(own_mV), np.array(shared_mV)


def of_E0(history: History, sizes: Uncertainties) -> list[Effect]:
    """The errors of E0. Each is counted from the first reading, whose E0 is the series' E0."""
    filling, time_h, first = history.fillings, history.hours, history.order[0]
    # A column for each filling, which is 1 in the rows that were read in it.
    in_filling = (filling[:, None] == np.unique(filling)).astype(float)
    knots = np.unique(time_h)
    if len(knots) > _MOST_STRETCHES:
        knots = np.quantile(knots, np.linspace(0, 1, _MOST_STRETCHES))
    lengths_h = np.diff(knots)
    # A random walk: each stretch adds a step of its own, whose variance grows with its length.
    walked = np.clip((time_h[:, None] - knots[:-1]) / lengths_h, 0, 1) * np.sqrt(lengths_h)
    return [
        Effect(FILLING, sizes.filling_mV * (in_filling - in_filling[first])),
        Effect(WANDER, sizes.wander_mV * (walked - walked[first])),
        Effect(DRIFT, sizes.drift_mV_per_h * (time_h - time_h[first])[:, None]),
    ]


def _smooth_shapes(salt: str, molality: dict[str, Array]) -> Array:
    """Whatever chemistry could do to ln γ± across the series. What is left over is error."""
    strength = thermo.ionic_strength(molality)
    varies = not has_one_ionic_strength(molality)
    shapes = [np.ones(len(strength))]
    if varies:
        alone = strength / thermo.parse_salt(salt).ionic_strength_factor
        shapes += list(unit_effects(salt, {salt: alone}, pure_salt_keys(salt)).T)
    for solute, m in molality.items():
        if solute != salt and np.ptp(m) > SAME_IONIC_STRENGTH * m.max():
            shapes += [m, m**2, m * strength, m * np.sqrt(strength)] if varies else [m, m**2]
    return np.column_stack(shapes)


def _sizes(
    readings: Sequence[Reading],
    sizes: Uncertainties,
    slope: HeldSlope,
    factors: dict[str, float],
    errors: ReadingErrors,
) -> list[Size]:
    found = []
    prepared = all(reading.preparation for reading in readings)
    present = {effect.source for effect in errors.effects}
    for source, key in _KEYS.items():
        if source in (composition.MIXING, composition.SMALL_DOSES) and source not in present:
            continue
        value: float | None = getattr(sizes, key) * factors.get(source, 1)
        origin: Origin = "stated" if key in sizes.stated else "default"
        if source in factors or (source == OWN and readings[0].u_E_mV):
            origin = "data"
        if source == OWN:
            value = float(np.median(errors.own_mV))
        if source in composition.NEED_A_PREPARATION and not prepared:
            value, origin = None, "not assessed"
        found.append(Size(source, key, value, origin))
    if slope.shares:
        share = slope.u_mV / abs(slope.mV)
        found.append(Size(SLOPE, "slope", share, "stated" if slope.stated else "default"))
    return found
