"""The activity models, chosen by name."""

from labemf.thermo.errors import ThermoError
from labemf.thermo.models.pitzer import Pitzer

MODELS = {"pitzer": Pitzer}


def model(name: str = "pitzer") -> Pitzer:
    """A model with its published parameters."""
    if name not in MODELS:
        raise ThermoError(f"Unknown model {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]()
