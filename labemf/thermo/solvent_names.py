"""Solvents, named as a chemist types them."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError

_LONGEST_NAME = 100
_OTHER_NAMES = {
    "water": ("h2o", "aqueous", "aq"),
    "methanol": ("meoh", "ch3oh", "methyl alcohol"),
    "ethanol": ("etoh", "c2h5oh", "ethyl alcohol"),
    "1-propanol": ("n-propanol", "propan-1-ol", "1-proh", "n-proh"),
    "2-propanol": ("isopropanol", "propan-2-ol", "2-proh", "i-proh", "ipa"),
    "1-butanol": ("n-butanol", "butan-1-ol", "1-buoh", "n-buoh"),
    "1-pentanol": ("n-pentanol", "pentan-1-ol"),
}
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e-\d{1,3})?)"
_PER_CENT = re.compile(rf"{_NUMBER} *%")
_FRACTION = re.compile(rf"= ?{_NUMBER}$")
_BY_MASS = re.compile(r"(?<![a-z])(?:w/w|m/m|(?:by )?(?:wt|weight|mass)\b\.?-?|w(?= ?%))")
_NOT_BY_MASS = re.compile(r"(?<![a-z])(?:vol|mol|[vwmn]/v|n/n|v ?%)")
_WATER_BESIDE = re.compile(
    r"^(?:water|h2o) ?[-–+/] ?|^(?:aqueous|aq\.?) | ?(?:[-–+/]| in) ?(?:water|h2o)$"
)
_EXAMPLES = 'Write it as in "water" or "40 % methanol".'


@cache
def alcohols() -> tuple[str, ...]:
    """Those whose properties ship with labemf."""
    return tuple(sorted({row["solvent"] for row in rows("solvents")} - {"water"}))


def parse_solvent(text: str) -> tuple[str | None, float]:
    """The alcohol, which is None in water, and its mass fraction."""
    shown = repr(text[:_LONGEST_NAME])
    plain = _single_spaced(unicodedata.normalize("NFKC", text[:_LONGEST_NAME]).lower())
    if _NOT_BY_MASS.search(plain):
        raise ThermoError(
            f"The solvent {shown} is given by volume or by moles. Convert it to per cent by mass."
        )
    words, fraction = _split_off_share(_BY_MASS.sub(" ", plain))
    name = _WATER_BESIDE.sub("", words) if fraction is not None else words
    liquid = _liquids().get(name.removeprefix("pure "))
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


def _split_off_share(text: str) -> tuple[str, float | None]:
    """What is left of the text without its per cent or its `=0.4`, and that as a fraction."""
    fraction = None
    for pattern, whole in ((_PER_CENT, 100), (_FRACTION, 1)):
        if found := pattern.search(text.strip()):
            # In decimal, so that 12.3 % is the very number 0.123.
            fraction = float(Decimal(found[1].replace(",", ".")) / whole)
            text = text.replace(found[0], " ", 1)
            break
    return _single_spaced(re.sub(r"[(),:]", " ", text)), fraction


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


@cache
def _liquids() -> dict[str, str]:
    others = {other: name for name, spellings in _OTHER_NAMES.items() for other in spellings}
    return {name: name for name in ("water", *alcohols())} | others
