"""What a real pair of electrodes senses: interfering ions, and which way round it is wired."""

from collections.abc import Mapping

import numpy as np

from labemf.thermo.activities import Activities
from labemf.thermo.cell import ln_ion_product
from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.models.base import Model
from labemf.thermo.species import CHARGES, parse_salt

SWAPPED = "E falls with activity: the leads are swapped. The results allow for it."
_LEAST_CHANGE_OF_LN_A = 0.05  # about 1 mV, well clear of drift and of errors of weighing
_UNFORESEEN_LN_GAMMA = 0.1  # what each mol/kg of another solute may do that a model misses


def ln_interference(salt: str, solution: Activities, coefficients: Mapping[str, float]) -> Array:
    """How much the interfering ions add to the ln a that is sensed (Nikolsky–Eisenman)."""
    if not solution.ln_gamma_species:
        raise ThermoError("This model has no single ions to correct with. Use pitzer.")
    activity = {
        ion: m * np.exp(solution.ln_gamma_species[ion])
        for ion, m in solution.molality_species.items()
    }
    sensed, total = parse_salt(salt), np.zeros_like(solution.ionic_strength)
    for ion, nu in ((sensed.cation, sensed.nu_cation), (sensed.anion, sensed.nu_anion)):
        rivals = [
            j for j in coefficients if j in activity and j != ion and CHARGES[j] * CHARGES[ion] > 0
        ]
        added = sum(coefficients[j] * activity[j] ** (CHARGES[ion] / CHARGES[j]) for j in rivals)
        total = total + nu * np.log1p(added / activity[ion])
    return total


def shown_polarity(
    salt: str, molality: Mapping[str, Array], E_mV: Array, model: Model, temperature_C: float
) -> int | None:
    """+1 if E rises with the salt's activity, and −1 if it falls.

    None if the readings cannot show it, since the activity is not known to change among them.
    """
    nu = parse_salt(salt).nu
    ln_activity = ln_ion_product(salt, molality)
    try:
        known = model.activities({salt: 0.0, **molality}, temperature_C)
        ln_activity = ln_activity + nu * known.ln_gamma[salt]
    except ThermoError:
        pass  # the molalities alone will have to do
    others = sum(float(np.ptp(m)) for solute, m in molality.items() if solute != salt)
    if np.ptp(ln_activity) < _LEAST_CHANGE_OF_LN_A + nu * _UNFORESEEN_LN_GAMMA * others:
        return None
    return -1 if (ln_activity - ln_activity.mean()) @ E_mV < 0 else 1


def oriented(slope_mV: float, shown: int | None) -> tuple[float, list[str]]:
    """The slope with the sign that the readings show, or else with its own, and warnings."""
    if shown is None:
        return slope_mV, [assumed_polarity(slope_mV)]
    if shown < 0:
        return -abs(slope_mV), [SWAPPED]
    reversed_sign = ["E rises with activity, so the slope's sign was reversed."]
    return abs(slope_mV), reversed_sign if slope_mV < 0 else []


def assumed_polarity(slope_mV: float) -> str:
    """The warning for readings that cannot confirm the sign of that slope."""
    trend = "rise" if slope_mV > 0 else "fall"
    return (
        "The readings do not show which way round the leads are, so E is taken to "
        f"{trend} with activity. If it does not, give the slope with the other sign."
    )
