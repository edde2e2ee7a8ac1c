"""How each kind of series becomes fills, additions and measurements."""

import math
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise, product

import numpy as np

from labemf import thermo
from labemf.errors import InputError, SettingError, suggestion
from labemf.protocol.contents import Stock, name_of
from labemf.protocol.draft import SMALLEST_ADDITION_ML, Draft
from labemf.protocol.equipment import Equipment
from labemf.protocol.mixing import MixingDraft
from labemf.protocol.schema import (
    Calibration,
    Log,
    MeasuredStock,
    Protocol,
    Ratio,
    RisingNeutral,
    Selectivity,
    Series,
    Titration,
    WeighedSolid,
)
from labemf.protocol.steps import Plan
from labemf.protocol.weighing import SAME_STOCK, bottles

MOST_POINTS = 10_000  # some four months at the bench
_NEARLY_SATURATED_PERCENT = 95  # of the solubility, so that a stock stays clear on a cool shelf
_UNKNOWN_SOLUBILITY = 100  # mol/kg, which limits nothing
_TITRANT_STRENGTH = 2  # times the highest molality, which it then reaches by doubling the volume
_SURE_TO_FIT = 0.999  # of a filling that would just fit, to allow for the rounding of additions
_COLDEST_SOLVENT_C, _WARMEST_SOLVENT_C = 15, 45  # to which a shipped mixed solvent is scaled
_ALCOHOL_BOILS_OFF_C = 60


def make_plan(
    protocol: Protocol,
    name: str = "protocol",
    model: thermo.Model | None = None,
    *,
    spare_stocks: Collection[MeasuredStock] = (),
    equipment: Equipment | None = None,
) -> Plan:
    """Turn a protocol into steps, or raise `InputError` for what cannot be done.

    `name` stands for the file in error messages, and `model` must know the cell's salt. With the
    `equipment` of a bench, its dosers and its drain do all that they can.

    A measured stock that no step uses is a mistake, unless it is among the `spare_stocks` or was
    weighed.
    """
    points = len(protocol.temperature_C) * sum(map(_points, protocol.series))
    if points > MOST_POINTS:
        raise InputError(
            f"{name}: has {points:,} points, over the limit of {MOST_POINTS:,}. Split it."
        )
    bottles(protocol, name)  # so that wrong grams are laid to their stock
    strongest = _strongest(protocol)
    draft = Draft(protocol)
    if equipment and _mixes(protocol, equipment):
        draft = MixingDraft(protocol, equipment, strongest)
    _draw_up(draft, name, model)
    known = ("E0", "slope", *thermo.Pitzer.names)
    for parameter in protocol.fit:
        if parameter.partition("(")[0] not in known:
            raise SettingError(
                f"{name}, fit",
                ("fit",),
                f"{parameter!r} is not known. {suggestion(parameter, known)}",
            )
    unused = {n for n in draft.unused_stocks if protocol.stock[n] not in spare_stocks}
    if unused and isinstance(draft, MixingDraft):  # they may be for a bench that does not mix
        with suppress(InputError):
            plain = Draft(protocol)
            _draw_up(plain, name, model)
            unused &= plain.unused_stocks
    for index in sorted(unused):
        stock = protocol.stock[index]
        if stock.is_weighed:  # its grams are a record, which another bench or plan may yet need
            draft.warnings.append(
                f"No step uses the {name_of(stock.nominal)} that was weighed, so its grams count "
                "for nothing. Check it against the stocks that labemf plan lists."
            )
            continue
        if math.isclose(stock.molality, strongest.get(stock.salt, 0), rel_tol=SAME_STOCK):
            continue  # it is for a bench that mixes
        raise SettingError(
            f"{name}, stock",
            ("stock", index, "molality"),
            f"no step uses {name_of(stock.nominal)}. Delete it, or "
            "give the molality that labemf plan lists.",
        )
    return Plan(draft.finished(), list(dict.fromkeys(draft.warnings)))


def _mixes(protocol: Protocol, equipment: Equipment) -> bool:
    """A bench with no drain, whose dosers hold the titrants as they are, is used just so."""
    motors = [doser for doser in equipment.dosers if not doser.by_hand]
    if equipment.drain or not motors:
        return bool(motors)
    open_to_choice = [doser for doser in motors if not doser.is_loaded_for_good]
    if len(open_to_choice) > 1 or any(doser.label for doser in open_to_choice):
        return True
    try:
        plain = Draft(protocol)
        _draw_up(plain, "", None)
        for step in plain.steps:
            equipment.needs_operator(step)  # which raises if no doser holds its stock
    except InputError:
        return len(motors) > 1
    return False


def _strongest(protocol: Protocol) -> dict[str, float]:
    """By salt, the highest molality that any series would have in a bottle."""
    strongest: dict[str, float] = {}
    for series in protocol.series:
        needs: dict[str, float] = {}
        match series:
            case Calibration() | Selectivity():
                salt = series.salt if isinstance(series, Selectivity) else protocol.cell.salt
                needs = {salt: max(_concentrated(series, salt), *series.molality)}
            case Titration():
                needs = _at_ionic_strength(protocol, series, max(series.ionic_strength))
            case Ratio():
                needs = _at_ionic_strength(protocol, series, _strength_of_titrant(protocol, series))
            case RisingNeutral():
                needs = {protocol.cell.salt: max(series.salt_molality)}
            case Log():
                needs = {protocol.cell.salt: series.molality}
        strongest |= {salt: max(m, strongest.get(salt, 0)) for salt, m in needs.items()}
    return strongest


def _draw_up(draft: Draft, name: str, model: thermo.Model | None) -> None:
    protocol = draft.protocol
    for temperature_C, (number, series) in product(
        protocol.temperature_C, enumerate(protocol.series, 1)
    ):
        if number == 1:
            draft.thermostat(temperature_C)
        draft.with_neutral = getattr(series, "with_neutral", False)
        try:
            match series:
                case Calibration():
                    _one_salt(draft, series, protocol.cell.salt)
                case Selectivity():
                    _one_salt(draft, series, series.salt)
                case Titration():
                    for ionic_strength in series.ionic_strength:
                        _titrate(draft, series, ionic_strength)
                case Ratio():
                    for fraction in series.fraction:
                        _at_one_ratio(draft, series, fraction)
                case RisingNeutral():
                    for salt_molality in series.salt_molality:
                        _raise_neutral(draft, series, salt_molality)
                case WeighedSolid():
                    _dissolve(draft, series)
                case Log():
                    draft.begin_series({protocol.cell.salt: series.molality})
                    draft.fill(draft.solution(protocol.cell.salt, series.molality, "molality"))
                    draft.measure(series.kind)
            # The results will need γ± of the pure salt: find out now if there is none.
            chosen = model or thermo.model()
            if isinstance(series, WeighedSolid):
                chosen = chosen.in_solvent(protocol.solvent_of(series))
            chosen.activities({protocol.cell.salt: 0.0})
        except (InputError, thermo.ThermoError) as error:
            raise SettingError(
                f"{name}, series {number}", ("series", number - 1), str(error)
            ) from error


def _points(series: Series) -> int:
    if isinstance(series, Titration):
        return len(series.ionic_strength) * 2 * (series.points + 1)
    if isinstance(series, Ratio):
        return len(series.fraction) * len(series.ionic_strength)
    if isinstance(series, RisingNeutral):
        return len(series.salt_molality) * (1 + len(series.molality))
    return 1 if isinstance(series, Log) else len(series.molality)


def _concentrated(series: Calibration | Selectivity, salt: str) -> float:
    """The molality of the stock with which the series rises."""
    return series.stock_molality or min(
        _TITRANT_STRENGTH * max(series.molality), _nearly_saturated(salt)
    )


def _nearly_saturated(salt: str) -> float:
    solubility = thermo.solubility(salt) or _UNKNOWN_SOLUBILITY
    return math.floor(_NEARLY_SATURATED_PERCENT * solubility) / 100


def _one_salt(draft: Draft, series: Calibration | Selectivity, salt: str) -> None:
    """Up by adding a concentrated stock, down by adding water, and afresh where neither fits."""
    concentrated = _concentrated(series, salt)
    if series.stock_molality and concentrated <= min(series.molality):
        raise InputError("stock_molality is too low to raise the molality. Raise it.")
    rises = [after - before for before, after in pairwise([0, *series.molality]) if after > before]
    least_mol = min(*rises, *series.molality) * draft.cell.start_volume_mL / 1000
    draft.begin_series({salt: max(series.molality)}, least_mol)
    previous = None
    for molality in series.molality:
        if molality != previous:
            titrants: list[Stock] = []
            if previous and molality < previous:
                titrants = draft.titrants(salt, 0.0, "molality")
            elif previous and molality < concentrated:
                titrants = draft.titrants(salt, concentrated, "stock_molality")
                titrants = [one for one in titrants if one.salt_molality > molality]
            if not _reach(draft, salt, molality, titrants):
                draft.fill(draft.solution(salt, molality, "molality"))
        draft.measure(series.kind)
        previous = molality


def _reach(draft: Draft, salt: str, molality: float, titrants: list[Stock]) -> bool:
    """By one addition of the first titrant that will do. Returns whether any did."""
    for titrant in titrants:
        volume_mL = draft.mL_to_reach(salt, molality, titrant)
        if volume_mL >= draft.smallest_mL and draft.holds(volume_mL):
            draft.add(titrant, volume_mL)
            return True
    return False


def _at_ionic_strength(
    protocol: Protocol, series: Titration | Ratio, ionic_strength: float
) -> dict[str, float]:
    salts = (protocol.cell.salt, series.second_salt)
    return {salt: ionic_strength / thermo.parse_salt(salt).ionic_strength_factor for salt in salts}


def _titrate(draft: Draft, series: Titration, ionic_strength: float) -> None:
    """Two stocks of one ionic strength keep it when they are mixed, in any ratio."""
    salts = (draft.cell.salt, series.second_salt)
    if salts[0] == salts[1]:
        raise InputError(f"second_salt is the cell's own salt, {salts[0]}. Name another.")
    needs = _at_ionic_strength(draft.protocol, series, ionic_strength)
    for salt, molality in needs.items():  # so that a fault is laid to this ionic strength
        draft.stock(salt, molality, "ionic_strength")
    share = series.last_fraction / series.points
    draft.begin_series(needs, first_mL=draft.cell.start_volume_mL * share / (1 - share))
    first, second = (draft.solution(salt, m, "ionic_strength") for salt, m in needs.items())

    def reference(curve: str) -> None:
        draft.fill(first)
        draft.measure(series.kind, curve, series.second_salt)

    def from_second_salt() -> None:
        draft.fill(second)  # the electrodes have nothing to sense yet, so this is not measured
        _half_curve(draft, series, first, f"from {salts[1]}")

    def second_reference() -> None:
        if series.second_reference:  # or else both half-curves go by the first
            reference(f"from {salts[1]}")

    if series.references_first:  # so that a night may follow either half-curve
        second_reference()
        from_second_salt()
    reference(f"from {salts[0]}")
    _half_curve(draft, series, second, f"from {salts[0]}")
    if not series.references_first:
        from_second_salt()
        second_reference()


def _half_curve(draft: Draft, series: Titration, titrant: Stock, curve: str) -> None:
    salt, molality = next(iter(titrant.molality.items()))
    in_all_mL = draft.mL_to_reach(salt, series.last_fraction * molality, titrant)
    cell = draft.cell
    if draft.contents.volume_mL + in_all_mL + SMALLEST_ADDITION_ML > cell.max_volume_mL:
        fits = cell.start_volume_mL * cell.max_volume_mL / (cell.start_volume_mL + in_all_mL)
        raise InputError(
            f"the half-curve {curve} needs {in_all_mL:.0f} mL of titrant on top of "
            f"{cell.start_volume_mL:g} mL, but the cell holds {cell.max_volume_mL:g} mL. "
            f"Lower start_volume_mL to {math.floor(_SURE_TO_FIT * fits)} or less."
        )
    for fraction in np.linspace(0, series.last_fraction, series.points + 1)[1:]:
        volume_mL = draft.mL_to_reach(salt, float(fraction) * molality, titrant)
        if volume_mL < SMALLEST_ADDITION_ML:
            raise InputError("the additions would be smaller than 0.01 mL. Lower points.")
        draft.add(titrant, volume_mL)
        draft.measure(series.kind, curve, series.second_salt)


def _strength_of_titrant(protocol: Protocol, series: Ratio) -> float:
    """Twice the highest, as far as each salt alone would stay dissolved at it."""
    salts, highest = (protocol.cell.salt, series.second_salt), max(series.ionic_strength)
    limits = (_nearly_saturated(s) * thermo.parse_salt(s).ionic_strength_factor for s in salts)
    return max(highest, min(_TITRANT_STRENGTH * highest, *limits))


def _at_one_ratio(draft: Draft, series: Ratio, fraction: float) -> None:
    """A stronger solution of that ratio is added. Where it does not fit, the cell is refilled."""
    protocol, salt = draft.protocol, draft.cell.salt
    if series.second_salt == salt:
        raise InputError(f"second_salt is the cell's own salt, {salt}. Name another.")

    def mixture(ionic_strength: float) -> Stock:
        alone = _at_ionic_strength(protocol, series, ionic_strength).items()
        shares = zip(alone, (1 - fraction, fraction), strict=True)
        return draft.mixture({name: share * m for (name, m), share in shares}, "ionic_strength")

    strongest = _strength_of_titrant(protocol, series)
    draft.begin_series(_at_ionic_strength(protocol, series, max(series.ionic_strength)))
    for number, ionic_strength in enumerate(series.ionic_strength):
        target = mixture(ionic_strength)
        titrants = [mixture(strongest)] if number and ionic_strength < strongest else []
        if not _reach(draft, salt, target.molality[salt], titrants):
            draft.fill(target)
        draft.measure(series.kind, f"y = {fraction:g}", series.second_salt)


def _raise_neutral(draft: Draft, series: RisingNeutral, salt_molality: float) -> None:
    """The salt alone is read first. The titrant has as much salt, so only the solute changes."""
    salt, neutral = draft.cell.salt, draft.protocol.neutral
    if neutral is None:
        raise InputError("names no solute. Add [neutral] with its name and volume_mL_per_mol.")
    stock_molality = series.stock_molality or _TITRANT_STRENGTH * series.molality[-1]
    draft.warnings.append(
        f"It was not checked that {stock_molality:g} mol/kg {neutral.name} dissolves."
    )
    draft.begin_series({salt: salt_molality})
    draft.fill(draft.solution(salt, salt_molality, "salt_molality"))
    titrant = draft.beside_neutral(salt, salt_molality, stock_molality)
    curve = f"{salt_molality:g} mol/kg {salt}"
    draft.measure(series.kind, curve, neutral.name)
    for molality in series.molality:
        if not _reach(draft, neutral.name, molality, [titrant]):
            raise InputError(
                f"{molality:g} mol/kg {neutral.name} cannot be reached by an addition that can be "
                "dosed and fits into the cell. Change stock_molality, or lower start_volume_mL."
            )
        draft.measure(series.kind, curve, neutral.name)


def _dissolve(draft: Draft, series: WeighedSolid) -> None:
    """Weighed portions of the anhydrous salt go into one filling of solvent."""
    salt, given, solvent = draft.cell.salt, series.solvent, draft.protocol.solvent_of(series)
    if not draft.protocol.fit:
        raise InputError(
            'E0 must be fitted with the model. Add fit = ["beta0", "beta1"] at the top.'
        )
    if any(thermo.parse_salt(solid).formula == salt for solid in draft.protocol.shelf):
        raise InputError(f"a hydrate's water would change the solvent. Use anhydrous {salt}.")
    if given is None:
        draft.stock(salt, max(series.molality), "molality")
    else:
        solvent.require_aphi()
        can_be_scaled = _COLDEST_SOLVENT_C <= draft.temperature_C <= _WARMEST_SOLVENT_C
        is_measured = given.permittivity and draft.temperature_C < _ALCOHOL_BOILS_OFF_C
        if solvent.ships and not (can_be_scaled or is_measured):
            raise InputError(
                f"{solvent} cannot be taken to {draft.temperature_C:g} °C. Keep to "
                f"{_COLDEST_SOLVENT_C} to {_WARMEST_SOLVENT_C} °C or, with its measured "
                f"permittivity, below {_ALCOHOL_BOILS_OFF_C} °C, where the alcohol would boil off."
            )
        if given.solubility is None:
            draft.warnings.append(f"The check of {salt}'s solubility in {solvent} was not made.")
        elif max(series.molality) > given.solubility:
            raise InputError(
                f"{max(series.molality):g} mol/kg {salt} is above its solubility. Lower molality."
            )
        if given.density_g_per_mL is None:
            draft.warnings.append(
                f"The density of {solvent} is estimated, so molalities may be 3 % off. Give it."
            )
        if solvent.has_properties:
            draft.warnings += solvent.warnings(draft.temperature_C)
        if not solvent.ships and solvent.warnings(25):
            draft.warnings.append(
                f"The cell is filled at 25 °C, to which the density of {solvent} is scaled as "
                "water's changes. The molalities rest on that estimate."
            )
    draft.begin_series({})
    draft.fill(Stock({}, solvent.density_at(25), solvent=solvent))
    for before, molality in pairwise([0.0, *series.molality]):
        volume_mL = draft.mL_to_reach(salt, molality, Stock.solid(salt))
        if molality <= before or volume_mL < SMALLEST_ADDITION_ML or not draft.holds(volume_mL):
            raise InputError(
                f"{molality:g} mol/kg cannot be reached by adding solid. Let molality rise."
            )
        draft.add(Stock.solid(salt), volume_mL)
        draft.measure(series.kind)
