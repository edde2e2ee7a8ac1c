"""What a fit frees, and what it refuses, when it spans temperatures or solvents."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from labemf import thermo
from labemf.analysis.series import Series
from labemf.errors import InputError
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.datasets import keys_of
from labemf.thermo.keys import name_of
from labemf.thermo.models.pitzer_simonson import PitzerSimonson
from labemf.thermo.temperature_terms import FIRST, SECOND, derivative_of

Across = Literal["temperature", "solvent"]
"""What may differ among the readings of one fit, with the model to account for it."""

# How many temperatures each derivative needs, and how many compositions each parameter.
_TEMPERATURES_FOR = {FIRST: 2, SECOND: 3}
_SOLVENTS_FOR = {"W2": 2, "U2": 2, "Z": 3}


def derivatives(keys: dict[str, str], datasets: Sequence[thermo.Dataset]) -> dict[str, str]:
    """Choose the derivatives by temperature to fit, and return their keys by label.

    A parameter that was measured at two temperatures gets a line, and at more a parabola.
    """
    found = {}
    for label, key in keys.items():
        bearing = [one for one in datasets if key in keys_of(name_of(key), [one])]
        count = len(distinct_C([one.temperature_C for one in bearing or datasets]))
        for ending, needed in _TEMPERATURES_FOR.items():
            if count >= needed:
                found[derivative_of(label, ending)] = derivative_of(key, ending)
    if not found:
        raise InputError(
            "--across temperature: no parameter is fixed by readings at two temperatures. Add "
            "readings at another one, name the parameters with --free, or leave the option out."
        )
    return found


def distinct_C(temperatures_C: Sequence[float]) -> list[float]:
    """Sort the temperatures. Those no further apart than a bath strays count as one."""
    ordered = np.sort(temperatures_C)
    return [float(t) for t in ordered[np.diff(ordered, prepend=-np.inf) > SAME_TEMPERATURE_C]]


def of_co_solvent(model: thermo.Model, series: Sequence[Series]) -> list[str]:
    """The names of the co-solvent's parameters that this many compositions can tell."""
    if not isinstance(model, PitzerSimonson):
        raise InputError(
            f"--across solvent: the {model.name} model holds for one solvent at a time. "
            f"Give --model {PitzerSimonson.name}, or leave the option out."
        )
    count = len({str(one.first.solvent) for one in series})
    if not (names := [name for name, needed in _SOLVENTS_FOR.items() if count >= needed]):
        raise InputError(
            f"--across solvent: all the readings are in {series[0].first.solvent}. "
            "Add readings in another composition, or leave the option out."
        )
    return names
