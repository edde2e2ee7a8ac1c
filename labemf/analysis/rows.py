"""A reading from the keys that `Reading.as_json` gives it, as exports and the library keep them."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError

from labemf import thermo
from labemf.analysis.readings import Reading, SeriesName
from labemf.analysis.setups import Preparation, Setup
from labemf.errors import InputError
from labemf.files.uncertainties import Uncertainties
from labemf.thermo.declarations import DECLARED_KEY, declare_from

NESTED_KEYS = ("rule", "channels_mV", "shifted", "preparation", "setup")
"""The keys whose values are JSON objects. In a spreadsheet, each is one cell of JSON text."""

_SETTLED = "settled"


def reading_from(
    keys: Mapping[str, Any], source: str, number: int, source_file: str, setup: Setup
) -> Reading:
    """Rebuild a reading from its keys.

    The other arguments stand in for an identity and a setup that the keys lack.
    """
    declare_from(keys.get(DECLARED_KEY))
    own_source, _, own_number = (keys.get("point_id") or "").rpartition(":")
    if own_source and own_number.isdecimal():
        source, number = own_source, int(own_number)
    if keys.get("setup"):
        setup = _setup(json.dumps(keys["setup"]))
    series, settled = keys.get("series", "table"), keys.get("settled")
    temperature_C, aim_C = keys["temperature_C"], keys.get("aim_C")
    aim_C = temperature_C if aim_C is None else aim_C
    return Reading(
        molality=dict(keys["molality"]),
        E_mV=float("nan") if keys["E_mV"] is None else keys["E_mV"],
        u_E_mV=keys.get("u_E_mV"),
        temperature_C=temperature_C,
        gamma=keys.get("gamma"),
        settled=settled is not False,
        forced=bool(keys.get("forced")),
        simulated=bool(keys.get("simulated")),
        series=series if series in get_args(SeriesName) else "table",
        curve=keys.get("curve") or "",
        time_s=keys.get("time_s"),
        drift_mV_per_min=keys.get("drift_mV_per_min"),
        wait_s=keys.get("wait_s"),
        u_relaxation_mV=keys.get("u_relaxation_mV"),
        state=keys.get("state") or (_SETTLED if settled and "state" not in keys else None),
        rule=_checked(dict[str, Any], "rule", keys.get("rule")),
        channels_mV=_checked(dict[int, float], "channels_mV", keys.get("channels_mV")),
        aim_C=aim_C,
        solvent=_solvent(keys, aim_C),
        excluded=keys.get("excluded"),
        shifted=_checked(dict[str, dict[str, float]], "shifted", keys.get("shifted")) or {},
        source=source,
        number=number,
        group=_whole(keys.get("group")),
        filling=_whole(keys.get("filling")),
        pair=_whole(keys.get("pair")) or 0,
        elapsed_s=keys.get("elapsed_s"),
        temperature_measured=bool(keys.get("temperature_measured")),
        preparation=_checked(Preparation, "preparation", keys.get("preparation")),
        setup=setup,
        source_file=source_file,
    )


def _solvent(keys: Mapping[str, Any], aim_C: float) -> thermo.Solvent:
    """Properties that come without a temperature are taken as given at the reading's."""
    liquid = _named(keys.get("solvent") or "water")
    if not liquid.ships:
        liquid = replace(liquid, cosolvent_g_per_mol=keys.get("cosolvent_g_per_mol"))
    properties = [keys.get(key) for key in ("density_g_per_mL", "permittivity", "A_phi")]
    if all(value is None for value in properties):
        return liquid
    given_at_C = aim_C if keys.get("given_at_C") is None else keys["given_at_C"]
    density, permittivity, aphi = properties
    return replace(
        liquid,
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        given_at_C=given_at_C,
    )


@lru_cache(maxsize=64)
def _named(text: str) -> thermo.Solvent:
    return thermo.Solvent.by_name_alone(text)


@lru_cache(maxsize=64)
def _setup(text: str) -> Setup:
    setup: Setup = _checked(Setup, "setup", json.loads(text))
    Uncertainties.of(setup.uncertainties, "setup")
    return setup


def _whole(number: float | None) -> int | None:
    return None if number is None else int(number)


def _checked(kind: Any, name: str, value: Any) -> Any:
    try:
        return _adapter(kind).validate_python(value) if value else None
    except ValidationError as error:
        cause = error.errors()[0]["msg"]
        raise InputError(f"{name} is not as labemf wrote it ({cause}). Export it again.") from error


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
