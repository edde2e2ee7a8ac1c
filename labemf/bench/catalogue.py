"""The drivers that a bench file can name, and the keys that each one takes."""

import inspect
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import labemf_drivers as drivers

MANUAL = "manual"
_HOOKS = ("sleep", "tap", "interrupt")

_BUILT_IN: dict[str, type[drivers.Driver]] = {
    "keithley-6517": drivers.Keithley6517,
    "keithley-6514": drivers.Keithley6514,
    "keithley-617": drivers.Keithley617,
    "keithley-2000": drivers.Keithley2000,
    "keithley-2700": drivers.Keithley2000,
    "keysight-34401a": drivers.Keysight34401A,
    "metrohm-780": drivers.Metrohm780,
    "metrohm-781": drivers.Metrohm780,
    "orion-star": drivers.OrionStar,
    "orion-versa-star": drivers.OrionVersaStar,
    "orion-5-star": drivers.Orion5Star,
    "line-meter": drivers.LineMeter,
    "pymeasure": drivers.PyMeasureMeter,
    "julabo": drivers.Julabo,
    "lauda": drivers.Lauda,
    "haake-phoenix": drivers.HaakePhoenix,
    "huber": drivers.Huber,
    "neslab-rte": drivers.NeslabRte,
    "polyscience": drivers.PolyScience,
    "titronic": drivers.Titronic,
    "ne-1000": drivers.NE1000,
    "dosimat-765": drivers.Dosimat765,
    "mt-sics": drivers.MtSics,
    "sbi": drivers.Sbi,
}


@cache
def drivers_for(role: str) -> dict[str, type[drivers.Driver]]:
    """Return the drivers of a role by name, with those of the entry point `labemf.drivers`."""
    offered = {point.name: point.load() for point in entry_points(group="labemf.drivers")}
    return {name: driver for name, driver in (offered | _BUILT_IN).items() if driver.role == role}


def usual_rate_mL_per_min(driver: str) -> float | None:
    """Return the default rate of the doser with that driver, in mL/min, if it has one."""
    for kind in drivers_for("doser")[driver].__mro__:
        if rate := inspect.signature(kind).parameters.get("rate_mL_per_min"):
            return None if rate.default is rate.empty else float(rate.default)
    return None


def own_keys(driver: type[drivers.Driver]) -> dict[str, Any]:
    """Return a driver's keys in the bench file, with their types: its keyword-only arguments."""
    below_driver = driver.__mro__[: driver.__mro__.index(drivers.Driver)]
    return {
        argument.name: argument.annotation
        for kind in below_driver
        for argument in inspect.signature(kind, eval_str=True).parameters.values()
        if argument.kind is argument.KEYWORD_ONLY and argument.name not in _HOOKS
    }
