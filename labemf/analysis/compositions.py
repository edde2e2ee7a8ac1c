"""Solutions from a user's table, for a model to describe."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labemf import thermo
from labemf.errors import InputError
from labemf.files.account import Account
from labemf.files.amounts import AMOUNTS, molalities_in
from labemf.files.hints import Hints
from labemf.files.layout import read_table
from labemf.files.temperatures import temperatures_C
from labemf.thermo import Array
from labemf.thermo.constants import HIGHEST_C, LOWEST_C
from labemf.thermo.declarations import DECLARED_KEY

MOST_COMPOSITIONS = 1_000_000
_NOT_SOLUTES = ("", "potential", "gamma", "time", "date", "temperature", DECLARED_KEY)


@dataclass(frozen=True, eq=False)
class Solutions:
    """The solutions in a user's table. Each array has a value for each row of it."""

    molality: dict[str, Array]
    """By solute, the molalities in mol/kg."""
    temperature_C: Array | None = None
    """The temperatures in °C, or None if the table states none."""
    account: Account | None = None
    """What was taken from the file, and what was passed over."""

    def by_temperature(self, usual_C: float) -> dict[float, np.ndarray]:
        """Return the indices of the rows at each temperature, in °C.

        If the table states none, all its rows are at `usual_C`.
        """
        if self.temperature_C is None:
            return {usual_C: np.arange(len(next(iter(self.molality.values()))))}
        order = np.argsort(self.temperature_C, kind="stable")
        values, starts = np.unique(self.temperature_C[order].round(9), return_index=True)
        return dict(zip(values.tolist(), np.split(order, starts[1:]), strict=True))


def read_solutions(
    path: Path, hints: Hints | None = None, solvent: thermo.Solvent | None = None
) -> Solutions:
    """Read a table with a column for each solute, such as `NaCl`, `m_NaCl` or `I_NaCl`.

    Every other column of numbers must plainly be something else, such as a temperature or a label.
    """
    table = read_table(path, AMOUNTS, MOST_COMPOSITIONS, hints)
    temperature_C = temperatures_C(table)
    if temperature_C is not None:
        is_bad = ~((temperature_C >= LOWEST_C) & (temperature_C <= HIGHEST_C))
        if is_bad.any():
            cause = f"is not from {LOWEST_C:g} to {HIGHEST_C:g} °C"
            raise table.refusal(table.taken["temperature"][0], int(is_bad.argmax()), cause)
    numeric = [one for one in table.unused if one.header.quantity not in _NOT_SOLUTES]
    unlabelled = [one for one in numeric if not one.header.is_a_label]
    solutes = [one for one in table.columns if one.header.solute or one in unlabelled]
    if not solutes:
        raise InputError(f"{path}: has no column of molalities. Head one with a salt, as in NaCl.")
    molality = molalities_in(table, solutes, None, solvent is None or solvent.is_water)
    return Solutions(molality, temperature_C, table.account())


def read_compositions(path: Path, hints: Hints | None = None) -> dict[str, Array]:
    """Read a table as `read_solutions` does, and return its molalities alone, in mol/kg."""
    return read_solutions(path, hints).molality
