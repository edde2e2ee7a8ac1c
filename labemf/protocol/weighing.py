"""From the grams that were weighed into a stock to its molality and its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from labemf import thermo
from labemf.errors import SettingError
from labemf.files.uncertainties import Uncertainties
from labemf.protocol.contents import name_of
from labemf.protocol.schema import Protocol
from labemf.protocol.stock_schema import MOST_OFF_NOMINAL, MeasuredStock

SAME_STOCK = 1e-3
"""Relative, between a molality that is needed and one that was typed."""

# Recipes leave the buoyancy of air out, and so do weighed stocks. For a solid of 2 g/mL in water
# it is 0.0012 g/mL × (1/1.0 − 1/2) mL/g of the molality, which counts as an uncertainty.
_U_BUOYANCY = 0.0006


@dataclass(frozen=True)
class Bottle:
    """What a `[[stock]]` really holds."""

    entry: MeasuredStock
    """Its table in the protocol."""
    molality: dict[str, float]
    """The real molality of each solute, in mol/kg."""
    u_relative: float
    """The relative standard uncertainty of its least certain molality, or 0 if none is stated."""


def bottles(protocol: Protocol, name: str = "protocol") -> list[Bottle]:
    """Return a bottle for each `[[stock]]`, in order. `name` stands for the file in errors."""
    return [_bottle(protocol, index, name) for index in range(len(protocol.stock))]


def is_same_stock(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    """Whether two sets of molalities, as they are typed or needed, name one stock."""
    return one.keys() == other.keys() and all(
        math.isclose(m, other[solute], rel_tol=SAME_STOCK) for solute, m in one.items()
    )


def solid_of(solute: str, protocol: Protocol) -> str:
    """What is weighed for it: the hydrate on the protocol's shelf, or else itself."""
    shelf = {thermo.parse_salt(solid).formula: solid for solid in protocol.shelf}
    return shelf.get(solute, solute)


def g_per_mol(solid: str) -> float:
    """Return the molar mass of a salt or a neutral solute, with any water of crystallisation."""
    if "H2O" in solid:
        return thermo.parse_salt(solid).weighed_mass_g_per_mol
    return thermo.molar_mass_g_per_mol(solid)


@dataclass(frozen=True)
class _Solid:
    """One that was weighed in."""

    grams: float
    mol: float
    water_share: float  # of its mass


def _bottle(protocol: Protocol, index: int, name: str) -> Bottle:
    entry = protocol.stock[index]
    if not entry.is_weighed:
        real = entry.nominal | {entry.salt: entry.real_molality or entry.molality}
        return Bottle(entry, real, entry.u_molality / entry.molality)

    def refusal(key: str, cause: str) -> SettingError:
        return SettingError(f"{name}, stock {index + 1}", ("stock", index, key), cause)

    if sum(is_same_stock(entry.nominal, one.nominal) for one in protocol.stock) > 1:
        raise refusal("molality", f"{name_of(entry.nominal)} is there twice. Delete one.")
    if entry.solid_g is None:
        raise refusal("solid_g", f"the grams of {entry.salt} are missing. Give them.")
    if entry.others_g.keys() - entry.others.keys():
        raise refusal("others", "others_g names a solute whose molality is not here. Add it.")
    if missing := entry.others.keys() - entry.others_g.keys():
        raise refusal("others_g", f"the grams of {min(missing)} are missing. Give them.")
    solids = {solute: _solid(solute, grams, protocol) for solute, grams in entry.solids_g.items()}
    crystal_water_g = sum(solid.grams * solid.water_share for solid in solids.values())
    right_g = 1000 * solids[entry.salt].mol / entry.molality - crystal_water_g
    cure = f"that much {entry.salt} needs {right_g:.2f} g of water."
    if entry.solvent_g is None:
        raise refusal("solvent_g", f"the grams of water are missing. Give them: {cure}")
    water_g = entry.solvent_g + crystal_water_g
    molality = {solute: 1000 * solid.mol / water_g for solute, solid in solids.items()}
    for solute, nominal in entry.nominal.items():
        if abs(molality[solute] / nominal - 1) > MOST_OFF_NOMINAL:
            cause = (
                f"these grams give {molality[solute]:.4g} mol/kg {solute}, which is over "
                f"{100 * MOST_OFF_NOMINAL:g} % from {nominal:.4g}. Check them, or adjust the stock:"
            )
            if solute == entry.salt:
                raise refusal("solvent_g", f"{cause} {cure}")
            needed_g = solids[solute].grams * nominal / molality[solute]
            raise refusal("others_g", f"{cause} it needs {needed_g:.3f} g of {solute}.")
    u_weighing = max(_u_of_weighing(entry, solids, solute, water_g) for solute in solids)
    return Bottle(entry, molality, math.hypot(u_weighing, _u_purity(entry, protocol), _U_BUOYANCY))


def _solid(solute: str, grams: float, protocol: Protocol) -> _Solid:
    as_weighed = g_per_mol(solid_of(solute, protocol))
    return _Solid(grams, grams / as_weighed, 1 - g_per_mol(solute) / as_weighed)


def _u_of_weighing(
    entry: MeasuredStock, solids: Mapping[str, _Solid], solute: str, water_g: float
) -> float:
    """Relative, of that solute's molality. More of a hydrate also brings more water."""
    parts = [entry.u_solvent_g / water_g]
    for other, solid in solids.items():
        per_g = 1 / solid.grams if other == solute else 0.0
        parts.append(entry.u_solid_g * (per_g - solid.water_share / water_g))
    return math.hypot(*parts)


def _u_purity(entry: MeasuredStock, protocol: Protocol) -> float:
    """A balance says nothing of purity, so by default that is as uncertain as any stock."""
    if entry.u_purity is not None:
        return entry.u_purity
    return (protocol.uncertainty or Uncertainties.of({})).stocks
