"""The activity models, chosen by name."""

from labemf.thermo.errors import ThermoError
from labemf.thermo.models.base import Model
from labemf.thermo.models.bromley import Bromley
from labemf.thermo.models.debye_huckel import DebyeHuckel, LimitingLaw
from labemf.thermo.models.enrtl import Enrtl
from labemf.thermo.models.guggenheim import Guggenheim
from labemf.thermo.models.meissner import Meissner
from labemf.thermo.models.mixing_rule import MixingRule
from labemf.thermo.models.nrf import Nrf
from labemf.thermo.models.pitzer import Pitzer, PitzerKim
from labemf.thermo.models.pitzer_simonson import PitzerSimonson
from labemf.thermo.solvents import WATER, Solvent

MODELS: dict[str, type[Model]] = {
    kind.name: kind
    for kind in (
        Pitzer,
        PitzerKim,
        Nrf,
        LimitingLaw,
        DebyeHuckel,
        Guggenheim,
        Bromley,
        Meissner,
        Enrtl,
        PitzerSimonson,
    )
}
"""The classes of the models, by name. A script may add its own, for `model` to find."""


def model(name: str = "pitzer", solvent: Solvent = WATER) -> Model:
    """Return the model of that name, with its published parameters for that solvent.

    The name is a key of `MODELS`, or `mixing-rule:` and such a key. Any other raises ThermoError.
    """
    if name.partition(":")[0] == "mixing-rule":
        return MixingRule(model(name.partition(":")[2] or "nrf", solvent))
    if name not in MODELS:
        known = ", ".join([*MODELS, "mixing-rule:MODEL"])
        raise ThermoError(f"Unknown model {name!r}. Choose from: {known}.")
    return MODELS[name](solvent=solvent)
