"""What a column holds, judged by its header: `E_mV`, `E (mV)`, `EMF/V`, `t [min]`, `m NaCl`."""

import re
import unicodedata
from dataclasses import dataclass

from labemf.thermo.species import NEUTRAL_FORMULAS, resembles_salt, species_cache

_MOLAL = {"mol/kg": 1.0, "molal": 1.0, "m": 1.0, "mmol/kg": 1e-3}
FACTORS: dict[str, dict[str, float]] = {
    "potential": {"mv": 1.0, "v": 1e3, "uv": 1e-3, "volt": 1e3, "volts": 1e3},
    "time": {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "molality": _MOLAL,
    "ionic strength": _MOLAL,
    "temperature": {"°c": 1.0, "k": 1.0},
    "gamma": {"": 1.0},
}
"""By quantity, what turns each unit into mV, s or mol/kg."""

_SPELLINGS = {
    r"secs?|seconds?": "s",
    r"mins|minutes?": "min",
    r"hrs?|hours?": "h",
    r"days?": "d",
    r"millivolts?": "mv",
    r"μv": "uv",
    r"[°o]?c|degc|celsius": "°c",
    r"mol[·⋅.*]?kg\^?[-−]1|mol/kg(h2o|w|water)": "mol/kg",
    r"mmol[·⋅.*]?kg\^?[-−]1": "mmol/kg",
    r"-|–|1": "",
}
_NAMES = {
    "potential": r"(cell )?(e|emf|e\.m\.f\.|potential|voltage)( ?cell)?|u|ewe|ocv|",
    "time": r"(elapsed |test |clock )?time( ?stamp| of day)?|t|elapsed|date ?/? ?time|zeit|uhrzeit",
    "date": r"date|datum",
    "temperature": r"t|temp\.?|temperature|θ",
    "gamma": r"(gamma|γ) ?(±|\+/?-|pm)?|(mean )?(ionic )?activity coefficient",
    "molality": r"m|molality",
}
_AMOUNT = re.compile(
    r"(m|b|(?i:molality)|I|(?i:ionic.strength)|c|C|M)(?:[ _]+(?:of )?(.+)|\((.+)\))"
)
_DERIVED = re.compile(  # these have the unit of a reading, but are not one
    r"^(u[_ (]|I\b)|E0|(?i:resid|err|\bsd|std|slope|drift|wait|rms|ionic.strength|per_)"
)
_UNIT_AFTER = re.compile(r"(.*?)(?: *[(\[](.*)[)\]]| */ *(.+)|,? +(?:in )?(\S+)|_([^_]+))")


@dataclass(frozen=True)
class Header:
    """`quantity` is one of `FACTORS`, "date", or else the header's own name in lower case."""

    text: str
    quantity: str
    unit: str = ""
    solute: str = ""
    named: bool = True  # rather than known by its unit alone


def unit_of(text: str) -> str:
    """Its usual spelling, in lower case."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("in ").replace(" ", "")
    text = text.strip("[]").removeprefix("(").removesuffix(")")
    if text in ("M", "mM"):
        return text.replace("M", "mol/l")
    spelt = (usual for pattern, usual in _SPELLINGS.items() if re.fullmatch(pattern, text.lower()))
    return next(spelt, text.lower())


@species_cache(maxsize=4096)
def understand(text: str, unit_below: str = "") -> Header:
    """`unit_below` is from a row of units."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split()).lstrip("#% ")[:200]
    plain = re.sub(r"\b([mMuμ]) V$", r"\1V", plain)
    readings = [(plain, unit_of(unit_below))]
    for end in range(len(plain) - 1, -1, -1):  # the shortest unit first
        if (found := _UNIT_AFTER.fullmatch(plain, end)) and not found[1]:
            readings.append(
                (plain[:end].rstrip(" ,"), unit_of(next(filter(None, found.groups()), "")))
            )
    readings.append(("", unit_of(plain)))
    meanings = [meaning for name, unit in readings if (meaning := _meaning(text, name, unit))]
    fitting = [
        m
        for m in meanings
        if m.unit in FACTORS.get(m.quantity, ()) and (not m.solute or _is_solute(m.solute))
    ]
    if meanings:
        return next(iter(fitting or [m for m in meanings if _is_solute(m.solute)] or meanings))
    for name, unit in readings[:-1] if not _DERIVED.search(plain) else ():
        for quantity in ("potential", "time", "molality"):
            if unit in FACTORS[quantity] and len(unit) + (quantity == "potential") > 1:
                solute = name * (quantity == "molality")
                return Header(text, quantity, unit, solute, named=bool(solute))
    return Header(text, plain.lower())


def _meaning(text: str, name: str, unit: str) -> Header | None:
    lower = name.lower().replace("_", " ")
    if not name:
        found = (
            q
            for q in ("potential", "time")
            if unit in FACTORS[q] and (len(unit) > 1 or unit == "v")
        )
        return next((Header(text, quantity, unit) for quantity in found), None)
    matching = [quantity for quantity, pattern in _NAMES.items() if re.fullmatch(pattern, lower)]
    for quantity in matching:
        if unit in FACTORS.get(quantity, ()):
            return Header(text, quantity, unit)
    doubtful = name in ("T", "M", "u", "U") or (unit and not re.search(r"[(\[]|\bmol|:", text))
    if matching and not doubtful:
        return Header(text, matching[0], unit)
    if amount := _AMOUNT.fullmatch(name):
        symbol, solute = amount[1], amount[2] or amount[3]
        if symbol in "cCM":  # these stand for moles per litre
            return Header(text, "molality", unit or "mol/l", solute) if _is_solute(solute) else None
        if _is_solute(solute) or (symbol != "b" and "/" not in solute and "mol" not in solute):
            return Header(text, "ionic strength" if symbol[0] in "Ii" else "molality", unit, solute)
    name = name.removesuffix(" molality")
    is_unit = not unit or unit in _MOLAL or re.search(r"[(\[/]|mol", text.removeprefix(name))
    return Header(text, "molality", unit, name) if _is_solute(name) and is_unit else None


def _is_solute(name: str) -> bool:
    formula_like = len(name) > 3 or not name.islower()  # "all" is not AlI
    return name.lower() in map(str.lower, NEUTRAL_FORMULAS) or (
        formula_like and resembles_salt(name)
    )
