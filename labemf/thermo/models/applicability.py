"""Whether parameters hold for the solvent, temperature and ionic strength that they are used at."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from labemf.thermo.constants import SAME_TEMPERATURE_C, Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.fit_conditions import Conditions
from labemf.thermo.models.ranges import RANGE_MARGIN
from labemf.thermo.parameters import Parameter
from labemf.thermo.solvents import Solvent

_SAME_APHI = 0.003  # relative; it moves ln γ± of a 1-1 salt by about 0.002 at 1 mol/kg
_FAR_BELOW = 0.5  # of the lowest I that was fitted; θ and ψ trade off, and part ways below that
_MIXING = ("theta", "psi")
_MOST_NAMED = 6


def by_fit(parameters: Iterable[Parameter]) -> dict[Conditions, list[Parameter]]:
    """Group the fitted parameters by their conditions, so that one message serves each fit."""
    groups = defaultdict(list)
    for parameter in parameters:
        if parameter.conditions:
            groups[parameter.conditions].append(parameter)
    return dict(groups)


def other_solvent(
    fitted: Sequence[Parameter], conditions: Conditions, used: Solvent
) -> ThermoError:
    """The refusal of parameters that were fitted in another liquid."""
    own = conditions.solvent
    if conditions.mass_fraction:
        return ThermoError(
            f"{_listed(fitted)}: fitted in {100 * conditions.mass_fraction[0]:g} to {own}, and not "
            f"valid in {_described(used)}. Keep within that range, or use other parameters."
        )
    if own.mass_fraction:
        cure = f"Give --solvent {own.alcohol}={own.mass_fraction:g}"
    elif own.is_water:
        cure = "Leave out --solvent, --aphi, --density and --permittivity"
    else:
        cure = f"Give --aphi {own.aphi_at(own.given_at_C):.5g} without --solvent"
    return ThermoError(
        f"{_listed(fitted)}: fitted in {_described(own)}, and not valid in {_described(used)}. "
        f"{cure}, or use other parameters."
    )


def other_model(fitted: Sequence[Parameter], own: str, used: str) -> ThermoError:
    """The refusal of parameters that have another meaning in this model."""
    return ThermoError(
        f"{_listed(fitted)}: fitted with the {own} model, and of another meaning in {used}. "
        f"Give --model {own}, or fit again with {used}."
    )


def borrowed_from_water(borrowed: Sequence[Parameter], solvent: Solvent) -> str:
    """The warning about published parameters in a solvent that they are not for."""
    return f"Water's values are used in {_described(solvent)} for {_listed(borrowed)}."


def without_conditions(fitted: Sequence[Parameter]) -> str:
    """The warning about a fit that was saved with neither conditions nor uncertainties."""
    return (
        f"{_listed(fitted)}: saved without solvent, temperature or uncertainty, so they may not "
        "hold here, and the data may not have fixed them. Fit and save them again."
    )


def condition_warnings(
    fitted: Sequence[Parameter], conditions: Conditions, solvent: Solvent, temperature_C: float
) -> list[str]:
    """Warn of a fit to simulated readings, at another temperature or with another Aφ."""
    warnings = []
    if conditions.simulated:
        warnings.append(f"{_listed(fitted)}: fitted to simulated readings, not to measurements.")
    coldest, warmest = conditions.temperature_C
    if not coldest - SAME_TEMPERATURE_C <= temperature_C <= warmest + SAME_TEMPERATURE_C:
        span = " to ".join(dict.fromkeys(f"{round(t, 1):g}" for t in (coldest, warmest)))
        warnings.append(
            f"{_listed(fitted)}: fitted at {span} °C, but used at {temperature_C:g} °C."
        )
    as_fitted = conditions.with_properties(solvent, temperature_C) or conditions.solvent
    if not solvent.is_same_liquid(as_fitted):
        if conditions.aphi_given and solvent.mass_fraction and not solvent.has_properties:
            warnings.append(
                f"{_listed(fitted)}: fitted with the Aφ that was given for each composition, and "
                f"none was for {solvent}. Give one that lies among those, with --aphi."
            )
    elif solvent != as_fitted:
        own, used = (one.aphi_at(temperature_C) for one in (as_fitted, solvent))
        if not math.isclose(own, used, rel_tol=_SAME_APHI):
            warnings.append(
                f"{_listed(fitted)}: fitted for Aφ = {own:.5g}, but used with {used:.5g}. "
                "Give the solvent's properties as they were in the fit, or fit again."
            )
    return warnings


def range_warnings(
    fitted: Sequence[Parameter], conditions: Conditions, ionic_strength: Array
) -> list[str]:
    """Warn above the highest I that was fitted or, for θ and ψ, far below the lowest."""
    warnings = []
    lowest, highest = conditions.ionic_strength
    reached = ionic_strength.max(initial=0)
    if reached > RANGE_MARGIN * highest:
        warnings.append(
            f"I = {reached:.3g} mol/kg is beyond the range of {_listed(fitted)} "
            f"(fitted up to I = {highest:.3g} mol/kg)."
        )
    if mixing := [parameter for parameter in fitted if parameter.name in _MIXING]:
        weakest = ionic_strength.min(initial=math.inf, where=ionic_strength > 0)
        if weakest < _FAR_BELOW * lowest:
            warnings.append(
                f"I = {weakest:.3g} mol/kg is far below the range of {_listed(mixing)} "
                f"(fitted down to I = {lowest:.3g} mol/kg)."
            )
    return warnings


def _described(solvent: Solvent) -> str:
    if solvent.mass_fraction or solvent.is_water:
        return str(solvent)
    return f"a solvent with Aφ = {solvent.aphi_at(solvent.given_at_C):.5g}"


def _listed(parameters: Sequence[Parameter]) -> str:
    named = ", ".join(parameter.key for parameter in parameters[:_MOST_NAMED])
    others = len(parameters) - _MOST_NAMED
    return f"{named} and {others} more" if others > 0 else named
