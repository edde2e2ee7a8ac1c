"""Every model, fitted to the same data."""

from collections.abc import Callable, Sequence

from labemf import thermo
from labemf.errors import InputError
from labemf.thermo.fitting import usual_parameters
from labemf.thermo.species import NEUTRAL_FORMULAS


def compare(fitted: Callable[[str], thermo.Fit]) -> tuple[list[thermo.Fit], list[str]]:
    """`fitted` fits the model of a name. Returns the fits, best first, and why others failed."""
    fits, skipped = [], []
    for name in thermo.MODELS:
        try:
            fits.append(fitted(name))
        except (thermo.ThermoError, InputError) as error:
            skipped.append(f"{name} was not fitted: {error}")
    return sorted(fits, key=lambda fit: fit.rms_mV), skipped


def usual_fit(model: thermo.Model, datasets: Sequence[thermo.Dataset], slope: bool) -> thermo.Fit:
    """Of the parameters that such data can tell, and of the slope if asked."""
    neutral = any(name in NEUTRAL_FORMULAS for one in datasets for name in one.molality)
    free = [*usual_parameters(model, datasets), *["slope"] * slope, *["lambda"] * neutral]
    return thermo.fit(model, datasets, free)
