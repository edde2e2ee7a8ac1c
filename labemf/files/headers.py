"""What a column holds, judged by its header: `E_mV`, `E (mV)`, `EMF/V`, `t [min]`, `m NaCl`."""

import re
import unicodedata
from dataclasses import dataclass, replace

from labemf.thermo.species import NEUTRAL_FORMULAS, resembles_salt, species_cache

PER_LITRE = {"mol/l": 1.0, "mmol/l": 1e-3, "umol/l": 1e-6}
"""What turns each unit into mol/L, which takes a density to become a molality."""

_MOLAL = {"mol/kg": 1.0, "molal": 1.0, "m": 1.0, "mmol/kg": 1e-3, "umol/kg": 1e-6, **PER_LITRE}
FACTORS: dict[str, dict[str, float]] = {
    "potential": {"mv": 1.0, "v": 1e3, "uv": 1e-3, "volt": 1e3, "volts": 1e3},
    "time": {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "molality": _MOLAL,
    "ionic strength": _MOLAL,
    "temperature": {"°c": 1.0, "k": 1.0, "°f": 1.0},
    "gamma": {"": 1.0},
}
"""By quantity, what turns each unit into mV, s, or mol/kg or mol/L."""

_SPELLINGS = {
    r"secs?|seconds?": "s",
    r"mins|minutes?": "min",
    r"hrs?|hours?": "h",
    r"days?": "d",
    r"millivolts?": "mv",
    r"μv": "uv",
    r"v(olts?)?(dc|vs\.?.*)": "v",
    r"mv(dc|vs\.?.*)": "mv",
    r"[°ºo]?c|deg(rees?|\.)?c|celsius": "°c",
    r"[°ºo]f|deg(rees?|\.)?f|fahrenheit": "°f",
    r"°k|kelvin": "k",
    **{
        rf"{typed}mol([·⋅.*]?kg\^?[-−]1|/kg(h2o|w|water|solvent)?)": f"{prefix}mol/kg"
        for typed, prefix in (("", ""), ("m", "m"), ("[uμ]", "u"))
    },
    **{
        rf"{typed}mol([·⋅.*]?(l\^?[-−]1|dm\^?[-−]3)|/(l|dm\^?3)|ar)": f"{prefix}mol/l"
        for typed, prefix in (("", ""), ("m", "m"), ("[uμ]", "u"))
    },
    r"-|–|1": "",
}
_SHOWN = {"mv": "mV", "uv": "uV", "m": "mol/kg", "molal": "mol/kg"}
_SHOWN |= dict.fromkeys(["v", "volt", "volts"], "V")
_NAMES = {
    "potential": r"(cell )?(e|emf|e\.m\.f\.|potential|voltage)( ?cell)?|u|ewe|ocv|ocp|emk"
    r"|spannung|",
    "time": r"(elapsed |test |clock |relative )?time( ?stamp| of day)?|t|elapsed|date ?/? ?time"
    r"|clock|zeit|uhrzeit|temps|tiempo",
    "date": r"date|datum",
    "temperature": r"t|temp\.?|temp[eé]ratur[ea]?|θ|(cell|sample|solution) temp(erature)?",
    "gamma": r"(gamma|γ) ?(±|\+/?-|pm)?|(mean )?(ionic )?activity coefficient",
    "molality": r"m|molality",
}
_AUXILIARY = re.compile(  # these have the unit of a reading, but belong to the apparatus
    r"batt?(ery)?\b|supply|\bv(cc|dd|bat\w*)\b|analog|\baux|control|set ?point|\bset\b"
    r"|applied|source|range|offset|limit|room|ambient|\bair\b",
    re.IGNORECASE,
)
_COUNTER = re.compile(
    r"#|(pt|point|no|nr|n|number|index|idx|id|row|sample|step|rec|cyc(le)?|run|label|name)\W*"
    r"(no|nr|number|id)?\W*|\w*id",
    re.IGNORECASE,
)
_OTHER_QUANTITY = re.compile(
    r"\bph\b|vol(ume)?\b|\b[mμu]l\b|current|amps|mode|error|other|frac|mass|weight|\bu_|a_phi"
    r"|density|permittivity|[(\[].+[)\]]",
    re.IGNORECASE,
)
_UNIT_FIRST = re.compile(r"(m?V|volts?) ?(?:value|reading|signal|abs|rel)\.?", re.IGNORECASE)
_UNIT_BEFORE_SOLUTE = re.compile(r"([mμu]M|m?mol/(?:kg|[lL])) (\S+)")
_UNIT_JOINED = re.compile(r"(?i:(temp(?:erature)?))([CKF])")
_LOGARITHM = re.compile(r"(-|−)? ?(?:(?i:log ?_?(?:10)?|lg)|(ln))[ _]*(?:\((.+)\)|(.+))")
_CONCENTRATION = re.compile(r"c|conc\.?|concentration|molarity|konzentration", re.IGNORECASE)
_AMOUNT = re.compile(
    r"(m|b|(?i:molality)|I|(?i:ionic.strength)|c|C|M|(?i:conc\.?|concentration|molarity))"
    r"(?:[ _]+(?:of )?(.+)|\((.+)\))"
)
_DERIVED = re.compile(  # these have the unit of a reading, but are not one
    r"^(u[_ (]|I\b)|E0|(?i:resid|err|\bsd|std|slope|drift|wait|interval|period|delta"
    r"|rms|ionic.strength|per_)"
)
_UNIT_AFTER = re.compile(r"(.*?)(?: *[(\[](.*)[)\]]| */ *(.+)|,? +(?:in )?(\S+)|_([^_]+))")


@dataclass(frozen=True)
class Header:
    """What a column holds. `quantity` is a key of `FACTORS`, "date", or its name in lower case."""

    text: str
    quantity: str
    unit: str = ""
    solute: str = ""
    named: bool = True  # rather than known by its unit alone
    by_maker: bool = False  # whether its meaning is that which the file's maker gives it
    scale: str = ""  # "log10", "-log10" or "ln", for the logarithm of an amount
    states_unit: bool = True  # False for a unit that only its symbol suggests

    @property
    def is_auxiliary(self) -> bool:
        """Whether it is known by its unit alone, and its name is of the apparatus: Battery (V)."""
        return not self.named and bool(_AUXILIARY.search(self.text.replace("_", " ")))

    @property
    def is_a_label(self) -> bool:
        """Whether it only counts or names the rows."""
        return bool(_COUNTER.fullmatch(self.text))

    @property
    def is_of_something_else(self) -> bool:
        """Whether it is plainly no potential, but a label or another quantity."""
        words = f"{self.text} {self.quantity}"
        return self.is_a_label or self.text == "T" or bool(_OTHER_QUANTITY.search(words))

    @property
    def is_of_a_known_solute(self) -> bool:
        """Whether it is an amount of a salt or of a neutral solute."""
        return bool(self.solute) and _is_solute(self.solute)

    @property
    def is_vague(self) -> bool:
        """Whether it is an amount that may be per litre or per kilogram, such as "conc"."""
        return not self.states_unit and not self.unit


def shown_unit(unit: str) -> str:
    """Spell a unit that `unit_of` gave as a chemist writes it, such as mV or mol/L."""
    return _SHOWN.get(unit) or re.sub("/l$", "/L", unit)


def unit_of(text: str) -> str:
    """Return the usual spelling of a unit, in lower case."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("in ").replace(" ", "")
    text = text.strip("[]").removeprefix("(").removesuffix(")")
    if text in ("M", "mM", "uM", "μM"):
        return text.replace("M", "mol/l").replace("μ", "u")
    spelt = (usual for pattern, usual in _SPELLINGS.items() if re.fullmatch(pattern, text.lower()))
    return next(spelt, text.lower())


@species_cache(maxsize=4096)
def understand(text: str, unit_below: str = "") -> Header:
    """Work out what a header means. `unit_below` is its cell in a row of units, if any."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split()).lstrip("#% ")[:200]
    plain = re.sub(r"\b([mMuμ]) V$", r"\1V", plain)
    plain = re.sub(r"^<(.+?)>?(/\w+)?>?$", r"\1\2", plain)  # the brackets of a mean: <Ewe/V>
    plain = re.sub(r"^\[([^\]]+)\]", r"c \1", plain) if _is_concentration(plain) else plain
    if (found := _UNIT_BEFORE_SOLUTE.fullmatch(plain)) and _is_solute(found[2]):
        return Header(text, "molality", unit_of(found[1]), found[2])
    if found := _UNIT_FIRST.fullmatch(plain):
        return Header(text, "potential", unit_of(found[1]))
    if found := _UNIT_JOINED.fullmatch(plain):
        return Header(text, "temperature", unit_of(found[2].replace("F", "°F")))
    if logarithm := _of_logarithm(text, plain, unit_below):
        return logarithm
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
        of_a_solute = [meaning for meaning in meanings if _is_solute(meaning.solute)]
        return (fitting or of_a_solute or meanings)[0]
    for name, unit in readings[:-1] if not _DERIVED.search(plain) else ():
        for quantity in ("potential", "time", "molality", "temperature"):
            if unit in FACTORS[quantity] and _is_plainly_a_unit(unit, plain, unit_below):
                if quantity == "molality" and unit in PER_LITRE and not _is_solute(name):
                    break
                solute = name if quantity == "molality" else ""
                return Header(text, quantity, unit, solute, named=bool(solute))
    return Header(text, plain.lower())


def _is_plainly_a_unit(unit: str, plain: str, unit_below: str) -> bool:
    """Tell whether the end of a header is a unit. A single letter may be part of the name."""
    if len(unit) > 1 or unit == "v":
        return True
    is_set_off = unit == unit_of(unit_below) or re.search(r"[(\[/]|(?i:time|temp)", plain)
    return unit in ("s", "h", "k") and bool(is_set_off)


def _is_concentration(plain: str) -> bool:
    """Tell whether a header begins with a solute in square brackets, as [NaCl] does."""
    found = re.match(r"\[([^\]]+)\]", plain)
    return bool(found and _is_solute(found[1]))


def _of_logarithm(text: str, plain: str, unit_below: str) -> Header | None:
    """Understand the logarithm of an amount, such as log c(NaCl) or pC. None for any other."""
    if not (found := _LOGARITHM.fullmatch("-log c" if plain == "pC" else plain)):
        return None
    inner = understand(found[3] or found[4], unit_below)
    scale = "ln" if found[2] else "-log10" if found[1] else "log10"
    if inner.quantity != "molality" or inner.scale or (found[1] and found[2]):
        return None
    if inner.solute and not inner.is_of_a_known_solute:
        return None
    is_molal = bool(re.match(r"[mb]\b|[mb]_|molality", inner.text))
    states_unit = inner.states_unit and bool(inner.unit or is_molal)
    return replace(inner, text=text, scale=scale, states_unit=states_unit)


def _meaning(text: str, name: str, unit: str) -> Header | None:
    """Understand a header that has been split into a name and a unit, or else return None."""
    lower = name.lower().replace("_", " ")
    if not name:  # a lone V may be a volume
        is_plain = len(unit) > 1 or unit in ("v", "s")
        found = (q for q in ("potential", "time") if unit in FACTORS[q] and is_plain)
        return next((Header(text, q, unit, named=text.strip() not in "Vs") for q in found), None)
    if _CONCENTRATION.fullmatch(name) and (unit in _MOLAL or (not unit and name != "C")):
        usual = "mol/l" if lower in ("c", "molarity") else ""
        return Header(text, "molality", unit or usual, states_unit=bool(unit))
    if name == "U" and not unit:
        return Header(text, "potential", named=False)
    matching = [quantity for quantity, pattern in _NAMES.items() if re.fullmatch(pattern, lower)]
    for quantity in matching:
        if unit in FACTORS.get(quantity, ()):
            return Header(text, quantity, unit)
    doubtful = name in ("T", "M", "u", "U") or (unit and not re.search(r"[(\[]|\bmol|:", text))
    if matching and not doubtful:
        return Header(text, matching[0], unit)
    if amount := _AMOUNT.fullmatch(name):
        symbol, solute = amount[1], amount[2] or amount[3]
        if symbol in "cCM" or _CONCENTRATION.fullmatch(symbol):  # these stand for moles per litre
            header = Header(text, "molality", unit or "mol/l", solute, states_unit=bool(unit))
            return header if _is_solute(solute) else None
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
