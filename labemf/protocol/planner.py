"""How each kind of series becomes fills, additions and measurements."""

import math

import numpy as np

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol.contents import Stock
from labemf.protocol.draft import SMALLEST_ADDITION_ML, Draft
from labemf.protocol.schema import Calibration, Protocol, Titration
from labemf.protocol.steps import Plan


def make_plan(
    protocol: Protocol, name: str = "protocol", model: thermo.Model | None = None
) -> Plan:
    """Refuses what cannot be done. `name` stands for the file in error messages."""
    draft = Draft(protocol)
    for number, series in enumerate(protocol.series, start=1):
        try:
            if isinstance(series, Calibration):
                _calibrate(draft, series)
            else:
                for ionic_strength in series.ionic_strength:
                    _titrate(draft, series, ionic_strength)
            # The results will need γ± of the pure salt: find out now if there is none.
            (model or thermo.model()).activities({protocol.cell.salt: 0.0})
        except (InputError, thermo.ThermoError) as error:
            raise InputError(f"{name}, series {number}: {error}") from error
    for stock in draft.unused_stocks:
        raise InputError(
            f"{name}, stock: no step uses {stock.molality:g} mol/kg {stock.salt}. Delete it, or "
            "give the molality that labemf plan lists."
        )
    return Plan(draft.steps, list(dict.fromkeys(draft.warnings)))


def _calibrate(draft: Draft, series: Calibration) -> None:
    """Up by adding a concentrated stock, down by adding water, and afresh where neither fits."""
    salt, highest = draft.cell.salt, max(series.molality)
    nearly_saturated = math.floor(95 * (thermo.solubility(salt) or 100)) / 100
    concentrated = series.stock_molality or min(2 * highest, nearly_saturated)
    if series.stock_molality and concentrated <= min(series.molality):
        raise InputError("stock_molality is too low to raise the molality. Raise it.")
    draft.group += 1
    previous = None
    for molality in series.molality:
        if molality != previous:
            titrant = None
            if previous and molality < previous:
                titrant = draft.stock(salt, 0.0, "molality")
            elif previous and molality < concentrated:
                titrant = draft.stock(salt, concentrated, "stock_molality")
            volume_mL = draft.mL_to_reach(salt, molality, titrant) if titrant else 0.0
            if titrant and volume_mL >= SMALLEST_ADDITION_ML and draft.holds(volume_mL):
                draft.add(titrant, volume_mL)
            else:
                draft.fill(draft.stock(salt, molality, "molality"))
        draft.measure(series.kind)
        previous = molality


def _titrate(draft: Draft, series: Titration, ionic_strength: float) -> None:
    """Two stocks of one ionic strength keep it when they are mixed, in any ratio."""
    salts = (draft.cell.salt, series.second_salt)
    if salts[0] == salts[1]:
        raise InputError(f"second_salt is the cell's own salt, {salts[0]}. Name another.")
    first, second = (
        draft.stock(
            s, ionic_strength / thermo.parse_salt(s).ionic_strength_factor, "ionic_strength"
        )
        for s in salts
    )
    draft.group += 1
    draft.fill(first)
    draft.measure(series.kind, f"from {salts[0]}", series.second_salt)
    _half_curve(draft, series, second, f"from {salts[0]}")
    draft.fill(second)  # the electrodes have nothing to sense yet, so this is not measured
    _half_curve(draft, series, first, f"from {salts[1]}")
    draft.fill(first)  # and this is the second half-curve's reference
    draft.measure(series.kind, f"from {salts[1]}", series.second_salt)


def _half_curve(draft: Draft, series: Titration, titrant: Stock, curve: str) -> None:
    ((salt, molality),) = titrant.molality.items()
    in_all_mL = draft.mL_to_reach(salt, series.last_fraction * molality, titrant)
    if not draft.holds(in_all_mL + SMALLEST_ADDITION_ML):
        cell = draft.cell
        fits = cell.start_volume_mL * cell.max_volume_mL / (cell.start_volume_mL + in_all_mL)
        raise InputError(
            f"the half-curve {curve} needs {in_all_mL:.0f} mL of titrant on top of "
            f"{cell.start_volume_mL:g} mL, but the cell holds {cell.max_volume_mL:g} mL. "
            f"Lower start_volume_mL to {math.floor(0.999 * fits)} or less."
        )
    for fraction in np.linspace(0, series.last_fraction, series.points + 1)[1:]:
        volume_mL = draft.mL_to_reach(salt, float(fraction) * molality, titrant)
        if volume_mL < SMALLEST_ADDITION_ML:
            raise InputError("the additions would be smaller than 0.01 mL. Lower points.")
        draft.add(titrant, volume_mL)
        draft.measure(series.kind, curve, series.second_salt)
