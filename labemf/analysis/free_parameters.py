"""Which parameters a fit frees when it is not told, and what the others keep."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from labemf import thermo
from labemf.analysis.model_errors import (
    OF_MIXING,
    OF_PURE_SALT,
    SCALES,
    holds_in_its_solvent,
    is_given,
    u_not_fitted,
)
from labemf.analysis.pooling import related
from labemf.analysis.readings import molalities
from labemf.analysis.series import Kind, Series, salts_in
from labemf.thermo import Array
from labemf.thermo.datasets import keys_of, stated_at_C
from labemf.thermo.keys import name_of
from labemf.thermo.parameters import parameter_key

_ORIGINS = {
    "published": "kept at its published value",
    "given": "kept at the value that was given",
    "water": "kept at water's value",
    "unknown": "taken as zero",
}
_NO_INFORMATION = 1e-6  # of a prior's, so that what the data cannot see has a huge uncertainty


@dataclass(frozen=True)
class Kept:
    """A parameter that bears on a fit, and was not fitted."""

    value: float
    """Its value at the fit's temperature, in the parameter's own unit."""
    origin: Literal["published", "given", "water", "unknown"]
    """Whether that value ships, is the user's, is water's in another solvent, or is unknown."""

    def __str__(self) -> str:
        return _ORIGINS[self.origin]

    def as_json(self) -> dict[str, Any]:
        """Return the value and the origin, by those keys."""
        return {"value": self.value, "origin": self.origin}


def has_mixtures(series: Sequence[Series]) -> bool:
    """Whether any solution holds a second salt."""
    return any(len(salts_in(molalities(one.used))) > 1 for one in series)


def candidates(model: thermo.Model, series: Sequence[Series]) -> list[str]:
    """The names or keys that such series could tell, with each system judged by itself."""
    systems = related(series)
    if not isinstance(model, thermo.Pitzer) or len(systems) < 2:
        return _of_one_system(model, series)
    each = [_of_one_system(model, system) for system in systems]
    found = []
    for system, names in zip(systems, each, strict=True):
        for name in names:
            if name in OF_PURE_SALT and not all(name in others for others in each):
                found += [parameter_key(name, one.first.salt) for one in system]
            else:
                found.append(name)
    return list(dict.fromkeys(found))


def _of_one_system(model: thermo.Model, series: Sequence[Series]) -> list[str]:
    """Return the names that one system's series could tell. A calibration tells none."""
    mixed, of_pure_salt = has_mixtures(series), list(model.starts)
    unknown_gamma = any(
        one.kind in (Kind.SINGLE_SALT, Kind.MIXTURES) and not one.varies_only_a_neutral
        for one in series
    )
    if not isinstance(model, thermo.Pitzer):
        return of_pure_salt if mixed or unknown_gamma else []
    names = ["lambda"] if any(one.neutrals or one.kind is Kind.MIXTURES for one in series) else []
    if any(one.varies_a_neutral for one in series):
        names.append("zeta")
    if mixed:
        return [*names, "theta", "psi"]
    return [*names, *of_pure_salt] if unknown_gamma else names


def in_order_of_need(model: thermo.Model, keys: Sequence[str]) -> list[str]:
    """Sort the keys so that those without a published value come first."""
    order = [*OF_MIXING, *OF_PURE_SALT]

    def rank(key: str) -> tuple[bool, int]:
        known = holds_in_its_solvent(model, model.parameters.get(key))
        return known, order.index(name_of(key))

    return sorted(keys, key=rank)


def determined(model: thermo.Model, keys: Sequence[str], information: Array) -> list[str]:
    """Free one after another, so long as the data fix all that are free.

    `information` is the inverse of their covariance if all were free. One that is not free is as
    uncertain as its kept value, and passes that on to those that it could be mistaken for.
    """
    precisions = np.array([u_not_fitted(model, key) ** -2 for key in keys])
    limits = np.array([SCALES[name_of(key)].determined for key in keys])
    free = np.zeros(len(keys), bool)
    for index in map(keys.index, in_order_of_need(model, keys)):
        trial = free.copy()
        trial[index] = True
        priors = np.diag(np.where(trial, _NO_INFORMATION * precisions, precisions))
        u = np.sqrt(np.diag(np.linalg.inv(information + priors)))
        if (u < limits)[trial].all():
            free = trial
    return [key for key, chosen in zip(keys, free, strict=True) if chosen]


def kept(
    model: thermo.Model, datasets: Sequence[thermo.Dataset], free: Collection[str]
) -> dict[str, Kept]:
    """The parameters of mixing and of the sensed salt that are not among the `free` keys."""
    names = [name for name in (*OF_MIXING, *model.starts) if name in model.names]
    keys = [key for name in names for key in keys_of(name, datasets)]
    keys += [key for key in keys_of("beta2", datasets) if key in model.parameters]
    found = {}
    for key in (key for key in keys if key not in free):
        parameter = model.parameters.get(key)
        if parameter is None:
            found[key] = Kept(0.0, "unknown")
            continue
        value = parameter.at(stated_at_C(datasets, free))
        if is_given(model, parameter):
            found[key] = Kept(value, "given")
        elif holds_in_its_solvent(model, parameter):
            found[key] = Kept(value, "published")
        else:
            found[key] = Kept(value, "water")
    return found
