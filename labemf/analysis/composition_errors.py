"""How errors in making a solution move the ln a that the electrodes sense."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import cache

import numpy as np

from labemf import thermo
from labemf.analysis.readings import Reading, molalities
from labemf.analysis.series import salts_in
from labemf.analysis.setups import Preparation
from labemf.files.uncertainties import Uncertainties
from labemf.thermo import Array
from labemf.thermo.mixture import Mixture
from labemf.thermo.species import CHARGES, dissolve

STOCKS, ADDITIONS, EVAPORATION, CARRY_OVER = "stocks", "additions", "evaporation", "carry-over"
SELECTIVITY, MIXING, SMALL_DOSES = "selectivity", "mixing", "small doses"
NEED_A_PREPARATION = (ADDITIONS, EVAPORATION, CARRY_OVER)
# Some liquid is left at every refill, but not the same amount. These shares add in squares to one.
_ALWAYS_LEFT, _SOMETIMES_LEFT = 0.8, 0.6

Shifts = dict[tuple[str, Hashable], Array]
"""By source and cause, what one standard uncertainty of it adds to each reading's ln a."""


def composition_shifts(
    readings: Sequence[Reading], salt: str, ln_gamma_per_ln_I: Array, sizes: Uncertainties
) -> Shifts:
    """Work out how each error of composition moves each reading's ln a.

    Of a table's readings, only each salt's assay and the electrodes' selectivity can be assessed.
    """
    molality, source = molalities(readings), readings[0].source
    mixture, sensed = Mixture.of(molality), thermo.parse_salt(salt)
    own_ions = ((sensed.cation, sensed.nu_cation), (sensed.anion, sensed.nu_anion))

    @cache
    def per_molality(solute: str) -> Array:
        """∂ ln a / ∂m."""
        ions = dict(dissolve(solute)[1])
        strength = sum(count * CHARGES.get(ion, 0) ** 2 / 2 for ion, count in ions.items())
        direct = sum(nu * ions.get(ion, 0) / mixture.of_species(ion) for ion, nu in own_ions)
        return direct + sensed.nu * ln_gamma_per_ln_I * strength / mixture.ionic_strength

    shifts: Shifts = defaultdict(lambda: np.zeros(len(readings)))
    for row, reading in enumerate(readings):
        for (name, cause), change in _changes(reading, sizes).items():
            share = sum(per_molality(solute)[row] * m for solute, m in change.items())
            shifts[name, (source, cause)][row] = np.sign(share) * np.log1p(abs(share))
    if not all(reading.preparation for reading in readings):
        for solute in salts_in(molality):
            assay = sizes.stocks * molality[solute] * per_molality(solute)
            shifts[STOCKS, (source, solute)] = assay
    for rival, amount in zip(mixture.species, mixture.molality, strict=True):
        for ion, nu in own_ions:
            has_the_same_sign = CHARGES.get(rival, 0) * CHARGES[ion] > 0
            if rival != ion and has_the_same_sign and amount.any():
                ratio = amount ** (CHARGES[ion] / CHARGES[rival]) / mixture.of_species(ion)
                shifts[SELECTIVITY, (source, rival)] = nu * np.log1p(sizes.selectivity * ratio)
    return shifts


def _changes(
    reading: Reading, sizes: Uncertainties
) -> dict[tuple[str, Hashable], dict[str, float]]:
    """By source and cause, what one standard uncertainty of it adds to the molalities."""
    now = reading.molality
    changes: dict[tuple[str, Hashable], dict[str, float]] = {
        (name, None): _towards(now, shifted, 1) for name, shifted in reading.shifted.items()
    }
    if made := reading.preparation:
        changes |= _of_preparation(made, now, reading.filling, sizes)
    return changes


def _of_preparation(
    made: Preparation, now: Mapping[str, float], filling: int | None, sizes: Uncertainties
) -> dict[tuple[str, Hashable], dict[str, float]]:
    changes: dict[tuple[str, Hashable], dict[str, float]] = {}
    solvent_g = made.solvent_g
    for portion in made.portions:
        share = portion.solvent_g / solvent_g
        u_assay = sizes.stocks if portion.u_relative is None else portion.u_relative
        changes[STOCKS, portion.stock] = _towards({}, portion.molality, u_assay * share)
        poured = _towards(now, portion.molality, sizes.volumes * share)
        changes[ADDITIONS, (filling, portion.stock)] = poured
        if portion.doses:
            changes[MIXING, portion.stock] = _towards(now, portion.molality, sizes.dosers * share)
            u_g = sizes.dose_mL * math.sqrt(portion.doses)  # a mL holds about a gram of solvent
            scattered = _towards(now, portion.molality, u_g / solvent_g)
            changes[SMALL_DOSES, (filling, portion.stock)] = scattered
    evaporated_g = sizes.evaporation_g_per_h * made.open_s / 3600
    changes[EVAPORATION, None] = _towards({}, now, evaporated_g / solvent_g)
    if made.before:
        left_over = sizes.carry_over_mL / solvent_g  # a mL holds about a gram of solvent
        changes[CARRY_OVER, None] = _towards(now, made.before, _ALWAYS_LEFT * left_over)
        changes[CARRY_OVER, filling] = _towards(now, made.before, _SOMETIMES_LEFT * left_over)
    return changes


def _towards(
    now: Mapping[str, float], other: Mapping[str, float], share: float
) -> dict[str, float]:
    """The change of each molality on going that share of the way from one solution to another."""
    return {s: share * (other.get(s, 0.0) - now.get(s, 0.0)) for s in {**now, **other}}
