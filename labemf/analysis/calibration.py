"""E0 and the slope of an electrode pair, from solutions whose activity is taken as known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import checks, linearity
from labemf.analysis.checks import Check
from labemf.analysis.error_model import Size, assess, not_assessed
from labemf.analysis.model_errors import U_EVALUATED, knows_salt, model_effects
from labemf.analysis.polynomial import Polynomial
from labemf.analysis.readings import (
    Reading,
    Reduced,
    in_their_solvent,
    mean_temperature_C,
    molalities,
    potentials_mV,
    read_as_json,
    warnings_of_reading,
)
from labemf.analysis.slopes import HeldSlope
from labemf.errors import InputError
from labemf.thermo import Array, Effect
from labemf.thermo.response import SWAPPED, ln_interference

_LEAST_READINGS = 3  # two for the line, and one to show its scatter
_POOR_RMS_MV = 0.5  # about 1 % in γ± of a 1-1 salt; a good cell scatters several times less
_LEAST_SPAN_OF_LN_A = 0.01  # about 0.25 mV; less is one solution that was read several times
_LEAST_SHARE_OF_NERNST = 0.01  # a flatter response is that of a dead or shorted input


@dataclass(frozen=True)
class Calibration:
    """The line E = E0 + S ln a of one pair of electrodes, with a = m₊^ν₊ m₋^ν₋ γ±^ν."""

    salt: str
    """The salt that the electrodes sense."""
    E0_mV: float
    """The potential at a = 1, on the molal scale, in mV."""
    u_E0_mV: float
    """The standard uncertainty of E0, in mV."""
    slope_mV: float
    """The slope S, in mV per unit of ln a. It is negative if the leads are swapped."""
    u_slope_mV: float
    """The standard uncertainty of the slope in this series, in mV.

    Another series has a slope of its own, close to this one.
    """
    share_of_nernst: float
    """The size of the slope over Nernst's. A healthy pair has 0.97 to 1.02."""
    linear_range: tuple[float, float]
    """The lowest and the highest molality between which the line is straight, in mol/kg."""
    n: int
    """The number of readings that were fitted."""
    rms_mV: float
    """The standard deviation of those readings about the line, in mV."""
    points: list[Reduced]
    """Every reading with its residual. Its γ± was assumed, and is no result."""
    warnings: list[str]
    """A sentence for each reason to doubt the result."""
    checks: list[Check] = field(default_factory=list)
    """The verdicts on the slope and on the linear range."""
    error_model: list[Size] = field(default_factory=list)
    """The size that each source of error was taken to have."""

    @property
    def simulated(self) -> bool:
        """Whether any of its readings comes from the simulator."""
        return any(point.reading.simulated for point in self.points)

    def as_json(self) -> dict[str, Any]:
        """Return every field in plain JSON types, as `labemf calibrate --json` prints them."""
        return vars(self) | {
            "points": [point.as_json() for point in self.points],
            "read": read_as_json(point.reading for point in self.points),
            "checks": [check.as_json() for check in self.checks],
            "error_model": [size.as_json() for size in self.error_model],
            "not_assessed": not_assessed(self.error_model),
            "simulated": self.simulated,
        }


def calibrate(readings: Sequence[Reading], salt: str, model: thermo.Model) -> Calibration:
    """Fit E = E0 + S ln a, unweighted, to the readings that are used.

    γ± is the readings' own if all have one, and else the model's. Raises InputError if there are
    fewer than three, or if they give no slope.
    """
    fitted = np.array([reading.used for reading in readings], dtype=bool)
    if fitted.sum() < _LEAST_READINGS:
        raise InputError(
            f"a calibration needs {_LEAST_READINGS} settled readings, not {fitted.sum():g}. "
            "Add more."
        )
    molality, nu = molalities(readings), thermo.parse_salt(salt).nu
    model, temperature_C = in_their_solvent(model, readings), mean_temperature_C(readings)
    ln_product = thermo.ln_ion_product(salt, molality)
    if not np.isfinite(ln_product).all():
        row = int(np.argmin(ln_product)) + 1
        raise InputError(f"reading {row} has no {salt}, so its potential means nothing. Delete it.")
    if np.ptp(ln_product[fitted]) < _LEAST_SPAN_OF_LN_A:
        raise InputError("all the readings are at one molality. A slope needs several.")
    ln_gamma, warnings = known_ln_gamma(readings, salt, model)
    ln_activity = ln_product + nu * ln_gamma
    selectivity = readings[0].setup.selectivity
    if selectivity and len(molality) > 1:
        ln_activity += ln_interference(salt, model.activities(molality, temperature_C), selectivity)
    E_mV = potentials_mV(readings)
    line = Polynomial.through(ln_activity, E_mV, fitted)
    E0_mV, slope_mV = line.coefficients
    share = abs(slope_mV) / thermo.nernst_slope_mV(salt, temperature_C)
    if share < _LEAST_SHARE_OF_NERNST:
        raise InputError("the potential does not follow the molality. Check the electrodes.")
    assessed = assess(readings, salt, HeldSlope(slope_mV, {}), calibrating=True).with_own_slope()
    errors = assessed.errors.plus(_reference_effects(readings, salt, model, nu * slope_mV))
    u_E0_mV, u_slope_mV = np.sqrt(np.diag(errors.covariance(line.weights))).tolist()
    u_points_mV = errors.u_corrected_mV(np.vander(ln_activity, 2, increasing=True), line.weights)
    own = molality.get(salt, np.exp(ln_product / nu))[fitted]
    linear_range, faults = linearity.inspect(own, ln_activity[fitted], E_mV[fitted])
    slope_check = checks.of_slope(share)
    linearity_check = checks.of_linearity(linear_range, own.tolist())
    # The faults already say where the line bends, so that check needs no warning of its own.
    warnings += warnings_of_reading(readings) + faults + checks.failures([slope_check])
    if slope_mV < 0:
        warnings.append(SWAPPED)
    if line.scatter > _POOR_RMS_MV:
        warnings.append(
            f"The readings miss the line by {line.scatter:.2f} mV (RMS). See the residuals."
        )
    ln_gamma = ln_gamma + line.residuals / (nu * slope_mV)
    rows = np.column_stack([ln_gamma, u_points_mV / abs(nu * slope_mV), line.residuals]).tolist()
    return Calibration(
        salt=salt,
        E0_mV=E0_mV,
        u_E0_mV=u_E0_mV,
        slope_mV=slope_mV,
        u_slope_mV=u_slope_mV,
        share_of_nernst=share,
        linear_range=linear_range or (float(own.min()), float(own.max())),
        n=int(fitted.sum()),
        rms_mV=line.scatter,
        points=[
            Reduced(reading, value, u, off_mV, assumed=True)
            for reading, (value, u, off_mV) in zip(readings, rows, strict=True)
        ],
        warnings=warnings,
        checks=[slope_check, linearity_check],
        error_model=assessed.sizes,
    )


def known_ln_gamma(
    readings: Sequence[Reading], salt: str, model: thermo.Model
) -> tuple[Array, list[str]]:
    """ln γ± as the readings give it or else from the model, with the model's warnings."""
    if all(reading.gamma for reading in readings):
        return np.array([math.log(reading.gamma or 1) for reading in readings]), []
    model = in_their_solvent(model, readings)
    if not knows_salt(model, salt):
        raise InputError(
            f"γ± of {salt} in {model.solvent} is not known, so there is nothing to calibrate "
            "against. Add a column gamma, or measure γ± with labemf fit."
        )
    known = model.activities({salt: 0.0, **molalities(readings)}, mean_temperature_C(readings))
    return known.ln_gamma[salt], list(known.warnings)


def _reference_effects(
    readings: Sequence[Reading], salt: str, model: thermo.Model, per_ln_gamma_mV: float
) -> list[Effect]:
    sizes = readings[0].setup.sizes
    if sizes.ln_gamma_pure is None and all(reading.gamma for reading in readings):
        sizes = sizes.model_copy(update={"ln_gamma_pure": U_EVALUATED})
    return model_effects(model, salt, molalities(readings), per_ln_gamma_mV, sizes)
