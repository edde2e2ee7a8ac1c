"""Fits to all of a run's points under one condition: a temperature, a solvent and a pair."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import Reading, Reduced
from labemf.analysis.readings import molalities


@dataclass(frozen=True)
class Condition:
    """`pair` 0 is the cell's own pair of electrodes; others count the scanner's channels."""

    temperature_C: float
    solvent: thermo.Solvent
    pair: int
    readings: list[Reading]
    dataset: thermo.Dataset
    fit: thermo.Fit | None = None
    transfer_kJ_per_mol: float | None = None

    def as_json(self) -> dict[str, Any]:
        assert self.fit is not None
        return {
            "temperature_C": self.temperature_C,
            "solvent": str(self.solvent),
            "pair": self.pair,
            "parameters": {name: asdict(value) for name, value in self.fit.parameters.items()},
            "rms_mV": self.fit.rms_mV,
            "n": self.fit.n,
            "transfer_kJ_per_mol": self.transfer_kJ_per_mol,
        }

    def reduced(self) -> list[Reduced]:
        """ln γ± from the fitted E0 and slope, which carry most of its uncertainty."""
        assert self.fit is not None
        salt = self.dataset.salt
        names = list(self.fit.parameters)
        ln_gamma = self.fit.measured_ln_gamma[0]
        nu = thermo.parse_salt(salt).nu
        moves_mV = np.zeros((len(ln_gamma), len(names)))
        moves_mV[:, names.index("E0")] = 1
        if "slope" in names:
            moves_mV[:, names.index("slope")] = (
                thermo.ln_ion_product(salt, self.dataset.molality) + nu * ln_gamma
            )
        variance = ((moves_mV @ self.fit.covariance) * moves_mV).sum(axis=1)
        u_mV = np.sqrt(variance + max(self.fit.rms_mV, self.dataset.u_E_mV) ** 2)
        u = u_mV / (nu * thermo.nernst_slope_mV(salt, self.temperature_C))
        rows = np.column_stack([ln_gamma, u, self.fit.residuals_mV[0]]).tolist()
        return [Reduced(reading, *row) for reading, row in zip(self.readings, rows, strict=True)]


def conditions(readings: Sequence[Reading], salt: str, channels: Sequence[str]) -> list[Condition]:
    sets: dict[tuple[float, thermo.Solvent], list[Reading]] = defaultdict(list)
    for reading in readings:
        if reading.used and reading.series != "selectivity":
            sets[reading.aim_C, reading.solvent].append(reading)
    found = []
    for (aim_C, solvent), own in sets.items():
        for pair in (0, *(n for n, kind in enumerate(channels, 1) if kind == "pair")):
            E_mV = np.array([reading.on_channel(pair) for reading in own])
            dataset = thermo.Dataset(
                f"{aim_C:g} °C, {solvent}",
                salt,
                molalities(own),
                E_mV,
                temperature_C=aim_C,
                u_E_mV=float(np.median([r.u_E_mV or 0 for r in own])),
            )
            found.append(Condition(aim_C, solvent, pair, own, dataset))
    return found


def fit_each(
    found: Sequence[Condition], model: thermo.Model, free: Sequence[str], warnings: list[str]
) -> list[Condition]:
    """In a mixed solvent, what is not fitted keeps its value for water."""
    fitted = []
    for one in found:
        try:
            fit = thermo.fit(in_solvent(model, one.solvent), [one.dataset], free)
            fitted.append(replace(one, fit=fit))
            warnings += fit.warnings
        except thermo.ThermoError as error:
            warnings.append(f"No fit at {one.dataset.name}: {error}")
    in_water = {(c.temperature_C, c.pair): c.fit for c in fitted if not c.solvent.mass_fraction}
    for index, one in enumerate(fitted):
        water = in_water.get((one.temperature_C, one.pair))
        if water and one.fit and one.solvent.mass_fraction:
            nernst_mV = thermo.nernst_slope_mV(one.dataset.salt, one.temperature_C)
            share = (
                water.parameters["slope"].value / nernst_mV if "slope" in water.parameters else 1
            )
            E0_mV = (fit.parameters["E0"].value / share for fit in (one.fit, water))
            fitted[index] = replace(
                one, transfer_kJ_per_mol=thermo.transfer_gibbs_kJ_per_mol(one.dataset.salt, *E0_mV)
            )
    return fitted


def in_solvent(model: thermo.Model, solvent: thermo.Solvent) -> thermo.Model:
    return thermo.Pitzer(model.parameters, solvent)
