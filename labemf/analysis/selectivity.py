"""Interfering ions: their selectivity coefficients, and the Nikolsky–Eisenman correction."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis.calibration import Calibration, known_ln_gamma
from labemf.analysis.error_model import u_E0_carried_mV
from labemf.analysis.history import hours_apart
from labemf.analysis.readings import Reading, molalities
from labemf.errors import InputError
from labemf.thermo import Array
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS


@dataclass(frozen=True)
class Selectivity:
    """An electrode's Nikolsky–Eisenman coefficient K, by the method of separate solutions."""

    ion: str
    """The ion that the electrode is made for."""
    interfering_ion: str
    """The ion that it responds to as well."""
    K: float
    """The geometric mean of K over the readings, each compared with the calibration's line.

    Activities are on the molal scale.
    """
    u_K: float | None
    """The standard uncertainty of K."""
    K_equal_potential: float | None
    """K from the calibration's own points at the same potentials, in place of its line.

    It is None if they reach none of those potentials.
    """
    n: int
    """The number of readings that were used."""
    warnings: list[str]
    """The model's warnings about γ± of the interfering salt."""
    simulated: bool = False
    """Whether any reading, or the calibration, comes from the simulator."""
    temperature_C: float = 25.0
    """The temperature that was aimed at, in °C."""

    def as_json(self) -> dict[str, Any]:
        """Return every field by its name, in plain JSON types."""
        return asdict(self)


def selectivity(
    calibration: Calibration, readings: Sequence[Reading], model: thermo.Model
) -> Selectivity:
    """Find K from readings in another pure salt that shares one ion with the calibration's.

    Each ion's γ is taken as γ±. Raises InputError for any other readings, and for those at another
    temperature or in another solvent than the calibration.
    """
    readings = [reading for reading in readings if reading.used]
    present = {
        salt: m
        for salt, m in molalities(readings).items()
        if m.any() and salt not in NEUTRAL_FORMULAS
    }
    if len(present) != 1 or not all(m.all() for m in present.values()):
        raise InputError("selectivity needs settled readings in one pure salt. Give those alone.")
    _require_conditions_of(calibration, readings)
    ((name, m),) = present.items()
    own, other = thermo.parse_salt(calibration.salt), thermo.parse_salt(name)
    ions = [((s.cation, s.nu_cation), (s.anion, s.nu_anion)) for s in (own, other)]
    if own.cation == other.cation:  # so that the ion in which they differ comes first
        ions = [(anion, cation) for cation, anion in ions]
    own_ions, other_ions = ions
    (ion, nu), (common, nu_common) = own_ions
    (rival, rival_count), (shared, shared_count) = other_ions
    if common != shared or ion == rival:
        raise InputError(f"{name} must share exactly one ion with {own.formula}. Use another salt.")
    ln_gamma, warnings = known_ln_gamma(readings, name, model)
    ln_rival, ln_common = (np.log(count * m) + ln_gamma for count in (rival_count, shared_count))

    def ln_K_from(ln_sensed: Array) -> Array:
        power = CHARGES[ion] / CHARGES[rival]
        ln_K: Array = (ln_sensed - nu_common * ln_common) / nu - power * ln_rival
        return ln_K

    def on_line(E_mV: Array) -> Array:
        return (E_mV - calibration.E0_mV) / calibration.slope_mV

    E_mV = np.array([reading.E_mV for reading in readings])
    curve = np.array(
        sorted((p.reading.E_mV, p.residual_mV or 0) for p in calibration.points if p.reading.used)
    )
    ln_K = ln_K_from(on_line(E_mV))
    matched = ln_K_from(
        on_line(E_mV - np.interp(E_mV, curve[:, 0], curve[:, 1], left=np.nan, right=np.nan))
    )
    # E0 is carried over from the calibration, and its line may be drawn far beyond its points.
    apart_h = hours_apart(calibration.points[0].reading, readings[0])
    u_line_mV = calibration.u_E0_mV + calibration.u_slope_mV * abs(on_line(E_mV).mean())
    u_mV = math.hypot(u_E0_carried_mV(readings[0].setup.sizes, apart_h), u_line_mV)
    u_scatter = float(ln_K.std(ddof=1) / np.sqrt(len(ln_K))) if len(ln_K) > 1 else 0.0
    K = float(np.exp(ln_K.mean()))
    K_equal_potential = None
    if np.isfinite(matched).any():
        K_equal_potential = float(np.exp(np.nanmean(matched)))
    return Selectivity(
        ion=ion,
        interfering_ion=rival,
        K=K,
        u_K=K * math.hypot(u_scatter, u_mV / (nu * calibration.slope_mV)),
        K_equal_potential=K_equal_potential,
        n=len(ln_K),
        warnings=warnings,
        simulated=calibration.simulated or any(reading.simulated for reading in readings),
        temperature_C=readings[0].aim_C,
    )


def _require_conditions_of(calibration: Calibration, readings: Sequence[Reading]) -> None:
    """K rests on the calibration's E0 and slope, which hold for its conditions alone."""
    own = calibration.points[0].reading
    for reading in readings:
        is_as_warm = abs(reading.aim_C - own.aim_C) <= SAME_TEMPERATURE_C
        if not is_as_warm or str(reading.solvent) != str(own.solvent):
            raise InputError(
                f"reading {reading.number} is in {reading.solvent} at {reading.aim_C:g} °C, but "
                f"the calibration is in {own.solvent} at {own.aim_C:g} °C. Give one that was made "
                "under the same conditions."
            )
