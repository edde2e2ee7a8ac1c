"""E0 and the slope of an electrode pair, from solutions whose activity is known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import linearity
from labemf.analysis.polynomial import Polynomial
from labemf.analysis.readings import Reading, Reduced, known_ln_gamma, molalities
from labemf.errors import InputError

_HEALTHY_SHARE = (0.95, 1.02)
_POOR_RMS_MV = 0.5
UNKNOWN_U_LN_GAMMA = 0.01  # for parameters that were never compared with evaluated data


@dataclass(frozen=True)
class Calibration:
    salt: str
    E0_mV: float
    u_E0_mV: float
    slope_mV: float
    u_slope_mV: float
    share_of_nernst: float
    linear_range: tuple[float, float]
    n: int
    rms_mV: float
    points: list[Reduced]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"points": [point.as_json() for point in self.points]}


def calibrate(readings: Sequence[Reading], salt: str, model: thermo.Model) -> Calibration:
    """Fit E = E0 + S ln a, unweighted, to all the settled readings."""
    fitted = np.array([reading.used for reading in readings], dtype=float)
    if fitted.sum() < 3:
        raise InputError(f"a calibration needs 3 settled readings, not {fitted.sum():g}. Add more.")
    molality, nu = molalities(readings), thermo.parse_salt(salt).nu
    temperature_C = float(np.mean([reading.temperature_C for reading in readings]))
    ln_product = thermo.ln_ion_product(salt, molality)
    if not np.isfinite(ln_product).all():
        row = int(np.argmin(ln_product)) + 1
        raise InputError(f"reading {row} has no {salt}, so its potential means nothing. Delete it.")
    if np.ptp(ln_product[fitted > 0]) < 0.01:
        raise InputError("all the readings are at one molality. A slope needs several.")
    ln_gamma, warnings = known_ln_gamma(readings, salt, model)
    tabulated = all(reading.gamma for reading in readings)
    u_ln_gamma = 0.0 if tabulated else model.u_ln_gamma(salt) or UNKNOWN_U_LN_GAMMA
    ln_activity = ln_product + nu * ln_gamma
    E_mV, kept = np.array([reading.E_mV for reading in readings]), fitted > 0
    line = Polynomial.through(ln_activity, E_mV, fitted)
    E0_mV, slope_mV = line.coefficients
    own = molality.get(salt, np.exp(ln_product / nu))
    linear_range, faults = linearity.inspect(own[kept], ln_activity[kept], E_mV[kept])
    nernst_mV = thermo.nernst_slope_mV(salt, temperature_C)
    if abs(slope_mV) < 0.01 * nernst_mV:
        raise InputError("the potential does not follow the molality. Check the electrodes.")
    u_E = np.array([reading.u_E_mV or 0.0 for reading in readings])
    per_ln_gamma_mV = nu * slope_mV
    covariance = line.covariance(np.diag(u_E**2 + (per_ln_gamma_mV * u_ln_gamma) ** 2))
    u_line = np.sqrt([np.array([1, x]) @ covariance @ np.array([1, x]) for x in ln_activity])
    u_point = np.hypot(np.maximum(u_E, line.scatter), u_line) / abs(per_ln_gamma_mV)
    return Calibration(
        salt=salt,
        E0_mV=E0_mV,
        u_E0_mV=math.sqrt(covariance[0, 0]),
        slope_mV=slope_mV,
        u_slope_mV=math.sqrt(covariance[1, 1]),
        share_of_nernst=abs(slope_mV) / nernst_mV,
        linear_range=linear_range,
        n=int(fitted.sum()),
        rms_mV=line.scatter,
        points=[
            Reduced(reading, float(y + off / per_ln_gamma_mV), float(u), float(off))
            for reading, y, u, off in zip(readings, ln_gamma, u_point, line.residuals, strict=True)
        ],
        warnings=warnings + faults + _trouble(slope_mV / nernst_mV, line.scatter),
    )


def _trouble(share: float, rms_mV: float) -> list[str]:
    warnings = []
    if share < 0:
        warnings.append("E falls with activity: the leads are swapped. The results allow for it.")
    if not _HEALTHY_SHARE[0] <= abs(share) <= _HEALTHY_SHARE[1]:
        warnings.append(f"The slope is {100 * abs(share):.1f} % of Nernst's. Check the electrodes.")
    if rms_mV > _POOR_RMS_MV:
        warnings.append(f"The readings miss the line by {rms_mV:.2f} mV (RMS). See the residuals.")
    return warnings
