"""What a fit is given, and which of a model's parameters bear on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from labemf.thermo.constants import REFERENCE_C, Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.keys import CELL_NAMES, name_of
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.models.base import Model
from labemf.thermo.parameters import Parameter, parameter_key
from labemf.thermo.solvents import Solvent
from labemf.thermo.species import CHARGES, parse_salt
from labemf.thermo.temperature_terms import is_derivative, parent_of

MIXING_NAMES = ("theta", "psi", "lambda", "zeta")


@dataclass(frozen=True, eq=False)
class Dataset:
    """Potentials of one pair of electrodes, or else tabulated ln γ±, at one temperature."""

    name: str
    """What to call it in messages, and in the labels of its E0 and slope."""
    salt: str
    """The salt that the electrodes sense, or whose γ± is tabulated."""
    molality: Mapping[str, Array]
    """By solute, its molality at each point, in mol/kg."""
    E_mV: Array | None = None
    """The potential at each point, in mV. It is None for a table of γ±."""
    ln_gamma: Array | None = None
    """The tabulated ln γ± at each point, which counts only if there are no potentials."""
    temperature_C: float = 25.0
    """The temperature of all its points, in °C."""
    slope_mV: float | None = None
    """The slope in mV per unit of ln a, or None for Nernst's.

    Its sign counts only where the potentials cannot show it.
    """
    u_E_mV: float = 0.0
    """The standard uncertainty of a typical reading, in mV.

    It counts in a fit without `errors`, if the scatter is smaller.
    """
    series: Sequence[str] = ()
    """For each point, the name of its series, each of which has its own E0. Empty for just one."""
    selectivity: Mapping[str, float] = field(default_factory=dict)
    """By interfering ion, the selectivity coefficient K to correct for."""
    solvent: Solvent | None = None
    """The solvent of all its points, or None for the model's."""
    simulated: bool = False
    """Whether any of its points comes from the simulator."""

    def __len__(self) -> int:
        return len(np.atleast_1d(next(iter(self.molality.values()))))

    def by_series(self) -> dict[str, tuple[np.ndarray, dict[str, Array]]]:
        """Return each series' rows and the molalities of its solutes, by the series' name."""
        names = np.array(self.series or [""] * len(self))
        found = {}
        for name in dict.fromkeys(names.tolist()):
            rows = np.flatnonzero(names == name)
            own = {s: np.broadcast_to(m, len(self))[rows] for s, m in self.molality.items()}
            present = {solute: m for solute, m in own.items() if m.any()}
            found[name] = rows, {self.salt: np.zeros(len(rows))} | present
        return found


def models_for(model: Model, datasets: Sequence[Dataset]) -> list[Model]:
    """For each dataset, the model in its solvent: its composition, and any properties given.

    Those of one composition and temperature share the properties of the first that has any.
    """
    solvents = [dataset.solvent or model.solvent for dataset in datasets]
    places = [(str(s), d.temperature_C) for s, d in zip(solvents, datasets, strict=True)]
    chosen: dict[tuple[str, float], Solvent] = {}
    for place, solvent in zip(places, solvents, strict=True):
        if place not in chosen or (solvent.has_properties and not chosen[place].has_properties):
            chosen[place] = solvent
    if len(set(chosen.values())) == 1:
        return [model] * len(datasets)
    models = {
        place: model.in_solvent(solvent)
        for place, solvent in chosen.items()
        if solvent.has_properties or place[0] != str(model.solvent)
    }
    return [models.get(place, model) for place in places]


def usual_parameters(model: Model, datasets: Sequence[Dataset]) -> list[str]:
    """The mixing parameters if there are mixtures, and else those of the salt itself."""
    mixed = any(len(pairs(Mixture.of(d.molality).species)) > 1 for d in datasets)
    return ["theta", "psi"] if mixed and "theta" in model.names else list(model.starts)


def labelled_keys(
    model: Model, datasets: Sequence[Dataset], names: Sequence[str]
) -> dict[str, str]:
    """The keys that names stand for, by label: the name as typed if it means just one of them."""
    keys: dict[str, str] = {}
    for name in names:
        if name_of(parent_of(name)) not in model.names:
            known = ", ".join((*CELL_NAMES, *model.names))
            raise ThermoError(f"The {model.name} model has no {name!r}. Choose from: {known}.")
        meant = [Parameter.from_key(name, 0, "").key] if "(" in name else keys_of(name, datasets)
        if not meant:
            raise ThermoError(f"{name} has no effect in these solutions. Leave it out.")
        new = [key for key in meant if key not in keys.values()]
        keys |= {name if len(meant) == 1 else key: key for key in new}
    return keys


def keys_of(name: str, datasets: Sequence[Dataset]) -> list[str]:
    """The parameters of that name, such as `theta`, that bear on any of the solutions."""
    systems = dict.fromkeys(
        (dataset.salt, tuple(molality))
        for dataset in datasets
        for _, molality in dataset.by_series().values()
    )
    return list(dict.fromkeys(key for system in systems for key in keys_in(name, *system)))


def keys_in(name: str, salt: str, solutes: Sequence[str]) -> list[str]:
    """The parameters of that name that bear on γ± of `salt` among these solutes."""
    species, sensed = Mixture.of(dict.fromkeys(solutes, 0.0)).species, parse_salt(salt)
    z = {one: CHARGES.get(one, 0) for one in species}
    alike = [(i, j) for i, j in combinations(species, 2) if z[i] * z[j] > 0]
    neutrals = [one for one in species if not z[one]]
    groups: dict[str, Sequence[tuple[str, ...]]] = {
        "theta": alike,
        "psi": [(i, j, k) for i, j in alike for k in species if z[k] * z[i] < 0],
        # Only λ(cation) + λ(anion) can be measured, so the anion's is left as it is.
        "lambda": [(neutral, sensed.cation) for neutral in neutrals],
        "zeta": [(neutral, sensed.cation, sensed.anion) for neutral in neutrals],
    }
    return [parameter_key(name, *group) for group in groups.get(parent_of(name), [(salt,)])]


def stated_at_C(datasets: Sequence[Dataset], free: Iterable[str]) -> float:
    """The temperature that a fit's values are given for: of theirs, the nearest to 25 °C.

    It is 25 °C itself if any derivative by temperature is among the `free` names or keys.
    """
    if any(map(is_derivative, free)):
        return REFERENCE_C
    return min(
        sorted(dataset.temperature_C for dataset in datasets), key=lambda t: abs(t - REFERENCE_C)
    )
