"""What the energies of transfer into several mixtures of one co-solvent say together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labemf import thermo
from labemf.analysis.conditions import Condition


@dataclass(frozen=True)
class Hydration:
    """N in E0(solvent) − E0(water) = −N S ln w, with w the mass fraction of water.

    S is Nernst's slope, which is RT/F for a 1-1 salt. The equation is that of Feakins and French,
    as Uspenskaya et al. 2011 give it in their equation 21.
    """

    salt: str
    """The salt that the electrodes sense."""
    co_solvent: str
    """The name of the co-solvent."""
    temperature_C: float
    """The temperature that was aimed at, in °C."""
    pair: int
    """The pair of electrodes: 0 for the cell's own, or its place from 1 in `Setup.channels`."""
    number: float
    """The hydration number N, which has no unit."""
    u_number: float
    """The standard uncertainty of N, with the mixtures' scatter about the line.

    The transfers share the E0 in water, so their uncertainties are added outright.
    """
    solvents: int
    """The number of mixed solvents that it rests on."""
    rms_mV: float | None
    """By how much their E0 miss the line (RMS), in mV. It is None for one mixture."""


def hydration_numbers(conditions: Sequence[Condition]) -> list[Hydration]:
    """Return N for each co-solvent, temperature and pair of electrodes that has a transfer."""
    alike: dict[tuple[str, str, float, int], list[Condition]] = defaultdict(list)
    for one in conditions:
        if one.transfer_kJ_per_mol is not None and one.solvent.mass_fraction < 1:
            key = one.readings[0].salt, one.solvent.alcohol or "", one.temperature_C, one.pair
            alike[key].append(one)
    found = []
    for (salt, co_solvent, temperature_C, pair), own in alike.items():
        water = [1 - one.solvent.mass_fraction for one in own]
        per_mV = thermo.transfer_gibbs_kJ_per_mol(salt, 1.0, 0.0)
        shifts_mV = [(one.transfer_kJ_per_mol or 0) / per_mV for one in own]
        u_mV = [(one.u_transfer_kJ_per_mol or 0) / per_mV for one in own]
        number, u = (
            thermo.hydration_number(salt, water, mV, temperature_C) for mV in (shifts_mV, u_mV)
        )
        x_mV, rms_mV = -thermo.nernst_slope_mV(salt, temperature_C) * np.log(water), None
        if len(own) > 1:
            rms_mV = float(np.linalg.norm(shifts_mV - number * x_mV)) / math.sqrt(len(own) - 1)
            u = math.hypot(u, rms_mV / float(np.linalg.norm(x_mV)))
        found.append(Hydration(salt, co_solvent, temperature_C, pair, number, u, len(own), rms_mV))
    return found
