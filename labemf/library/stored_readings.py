"""Readings from the library's points. What release 0.1.0 did not store comes from the protocol."""

import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from labemf import thermo
from labemf.analysis import Reading, Setup, Slope
from labemf.analysis.readings import IN_LIBRARY
from labemf.analysis.rows import reading_from
from labemf.files.ids import short_id

Row = Mapping[str, Any]


def readings_of(points: Sequence[Row], entries: Mapping[str, Row]) -> list[Reading]:
    """Turn stored points into readings. `entries` has each point's run or table, by its id."""
    protocols = {
        key: tomllib.loads(entry["provenance"].get("protocol", ""))
        for key, entry in entries.items()
    }
    setups = {key: _setup(entry, protocols[key]) for key, entry in entries.items()}
    readings = []
    for point in points:
        key = point["run_id"]
        keys = point if "setup" in point else {**point, **_left_out(point, protocols[key])}
        readings.append(
            reading_from(keys, key, point["number"], IN_LIBRARY + short_id(key), setups[key])
        )
    return readings


def _setup(entry: Row, protocol: Row) -> Setup:
    """Rebuild a setup that release 0.1.0 did not store.

    A run's slope follows from its own calibration, but a table's was typed.
    """
    cell, typed_mV = protocol.get("cell", {}), None if protocol else entry["slope_mV"]
    return Setup(
        salt=entry["salt"],
        names_solvent=True,
        selectivity=cell.get("selectivity", {}),
        channels=tuple(cell.get("channels", ())),
        pH=cell.get("pH"),
        slope=Slope(typed_mV, 0.0) if typed_mV else None,
        fit=tuple(protocol.get("fit", ())),
    )


def _left_out(point: Row, protocol: Row) -> dict[str, Any]:
    """Return what release 0.1.0 did not store: the aimed temperature and solvent's properties."""
    keys = {"aim_C": (point.get("rule") or {}).get("temperature_C")}
    for series in _listed(protocol.get("series", [])):
        given = series.get("solvent")
        if (
            given
            and str(thermo.Solvent(given["alcohol"], given["mass_fraction"])) == point["solvent"]
        ):
            keys |= {name: given.get(name) for name in ("density_g_per_mL", "permittivity")}
            if len(set(_listed(protocol.get("temperature_C", 25)))) > 1:
                keys["given_at_C"] = 25.0
    return keys


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
