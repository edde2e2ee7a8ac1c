"""Warnings about results that no real solution has."""

import math
from collections.abc import Sequence

import numpy as np

from labemf.thermo.constants import Array

# Evaluated γ± run from 0.03 (CdSO4, Robinson & Stokes 1949) to 770 (CaBr2, Goldberg & Nuttall
# 1978). The limit, and its inverse, leave room for trace values and for alcohols.
_LARGEST_GAMMA = 1e4
_LARGEST_LN_GAMMA = math.log(_LARGEST_GAMMA)
_CURE = "Check the molalities, and that the parameters hold for this solution."


def gamma_warnings(names: Sequence[str], ln_gamma: Array, ionic_strength: Array) -> list[str]:
    """Warn of each ln γ± that is not finite or not credible.

    `ln_gamma` has a row for each name, and a column for each composition.
    """
    # One product clears most calls: no square is above the sum, and a NaN fails the test.
    if np.vdot(ln_gamma, ln_gamma) <= _LARGEST_LN_GAMMA**2:
        return []
    warnings = []
    for name, row in zip(names, ln_gamma, strict=True):
        worst = np.abs(row).argmax()  # or the first NaN
        place = f"ln γ± of {name} at I = {ionic_strength[worst]:.3g} mol/kg"
        if not math.isfinite(row[worst]):
            warnings.append(f"{place} is not a finite number. {_CURE}")
        elif abs(row[worst]) > _LARGEST_LN_GAMMA:
            warnings.append(f"{place} is {row[worst]:.3g}, which is not credible. {_CURE}")
    return warnings


def osmotic_warnings(osmotic: Array, ionic_strength: Array) -> list[str]:
    """Warn unless φ is above zero, since a solute always lowers its solvent's activity."""
    if not osmotic.size:
        return []
    worst = osmotic.argmin()  # or the first NaN
    if 0 < osmotic[worst] < math.inf:
        return []
    place = f"at I = {ionic_strength[worst]:.3g} mol/kg"
    if not math.isfinite(osmotic[worst]):
        return [f"The water activity {place} is not a finite number. {_CURE}"]
    return [
        f"The water activity {place} is above 1 (φ = {osmotic[worst]:.3g}), which is impossible. "
        + _CURE
    ]
