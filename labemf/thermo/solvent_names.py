"""Solvents, named as a chemist types them."""

import difflib
import re
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache

from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError

_LONGEST_NAME = 100
_MISSPELT = 0.8  # difflib's ratio, which one wrong letter in an alcohol's name stays above
_OTHER_NAMES = {
    "water": ("h2o", "aqueous", "aq"),
    "methanol": ("meoh", "ch3oh", "methyl alcohol"),
    "ethanol": ("etoh", "c2h5oh", "ethyl alcohol"),
    "1-propanol": ("n-propanol", "propan-1-ol", "1-proh", "n-proh"),
    "2-propanol": ("isopropanol", "propan-2-ol", "2-proh", "i-proh", "ipa"),
    "1-butanol": ("n-butanol", "butan-1-ol", "1-buoh", "n-buoh"),
    "1-pentanol": ("n-pentanol", "pentan-1-ol"),
}
_NUMBER = r"(\d+(?:[.,]\d+)?(?:[eE]-\d{1,3})?)"
_PER_CENT = re.compile(rf"{_NUMBER} *%")
_FRACTION = re.compile(rf"= ?{_NUMBER}$")
_BY_MASS = re.compile(r"(?<![a-z])(?:w/w|m/m|(?:by )?(?:wt|weight|mass)\b\.?-?|w(?= ?%))", re.I)
_NOT_BY_MASS = re.compile(r"(?<![a-z])(?:vol|mol|[vwmn]/v|n/n|v ?%)", re.I)
_WATER_BESIDE = re.compile(
    r"^(?:water|h2o) ?[-–+/] ?|^(?:aqueous|aq\.?) | ?(?:[-–+/]| in) ?(?:water|h2o)$", re.I
)
_PUNCTUATION = re.compile(r"[():]|(?<!\w),|,(?!\w)")  # but not the comma of 1,4-dioxane
_CAPITALISED = re.compile(r"\b[A-Z][a-z]{3,}\b")  # Glucose, but neither DMF nor MeCN
_CO_SOLVENT = re.compile(r"(?=.*[^\W\d_])[\w\[][\w ,.'′\[\]-]*")
_EXAMPLES = 'Write it as in "water" or "40 % methanol".'


@cache
def alcohols() -> tuple[str, ...]:
    """Return the names of the alcohols whose properties ship with labemf."""
    return tuple(sorted({row["solvent"] for row in rows("solvents")} - {"water"}))


def parse_solvent(text: str) -> tuple[str | None, float]:
    """The co-solvent, which is None in water, and its mass fraction.

    One that does not ship with labemf needs its share, even if that is 100 %.
    """
    shown = repr(text[:_LONGEST_NAME])
    plain = _single_spaced(unicodedata.normalize("NFKC", text[:_LONGEST_NAME]))
    if _NOT_BY_MASS.search(plain):
        raise ThermoError(
            f"The solvent {shown} is given by volume or by moles. Convert it to per cent by mass."
        )
    words, fraction = _split_off_share(_BY_MASS.sub(" ", plain))
    name = _WATER_BESIDE.sub("", words) if fraction is not None else words
    liquid = _liquids().get(name.lower().removeprefix("pure "))
    if liquid is None and fraction is not None and _CO_SOLVENT.fullmatch(name):
        liquid = _CAPITALISED.sub(lambda word: word[0].lower(), name)
    if liquid is None:
        known = ", ".join(alcohols())
        raise ThermoError(f"Unknown solvent {shown}. {_EXAMPLES} The alcohols are: {known}.")
    if fraction is None:
        fraction = 1.0
    if fraction > 1:
        raise ThermoError(f"The solvent {shown} has over 100 % of {liquid}. {_EXAMPLES}")
    if liquid == "water" and fraction < 1:
        raise ThermoError(f"The solvent {shown} does not name its alcohol. {_EXAMPLES}")
    if liquid == "water" or not fraction:
        return None, 0.0
    return liquid, fraction


@lru_cache(maxsize=256)
def co_solvent_named(typed: str) -> str:
    """Return a co-solvent's name as results spell it. Raises ThermoError for a bad one."""
    try:
        name = parse_solvent(f"50 % {typed}")[0]
    except ThermoError:
        name = None
    if name is None:
        raise ThermoError(
            f"{typed[:_LONGEST_NAME]!r} cannot name a co-solvent. "
            "Give one substance other than water, as in methanol or 1,4-dioxane."
        )
    return name


def spelling_hint(name: str) -> str:
    """Suggest the alcohol that an unknown name may have meant, or else list them all."""
    spellings = {spelt: liquid for spelt, liquid in _liquids().items() if liquid != "water"}
    if near := difflib.get_close_matches(name.lower(), spellings, n=1, cutoff=_MISSPELT):
        return f"Did you mean {spellings[near[0]]}?"
    return f"labemf has the properties of {', '.join(alcohols())}."


def _split_off_share(text: str) -> tuple[str, float | None]:
    """What is left of the text without its per cent or its `=0.4`, and that as a fraction."""
    fraction = None
    for pattern, whole in ((_PER_CENT, 100), (_FRACTION, 1)):
        if found := pattern.search(text.strip()):
            # In decimal, so that 12.3 % is the very number 0.123.
            fraction = float(Decimal(found[1].replace(",", ".")) / whole)
            text = text.replace(found[0], " ", 1)
            break
    return _single_spaced(_PUNCTUATION.sub(" ", text)), fraction


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


@cache
def _liquids() -> dict[str, str]:
    others = {other: name for name, spellings in _OTHER_NAMES.items() for other in spellings}
    return {name: name for name in ("water", *alcohols())} | others
