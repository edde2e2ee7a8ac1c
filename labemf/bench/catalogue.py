"""The drivers that a bench file can name, and the keys that each one takes."""

import inspect
from collections.abc import Callable
from typing import Any

import labemf_drivers as drivers

MANUAL = "manual"

DRIVERS: dict[str, dict[str, Callable[..., Any]]] = {
    "meter": {"keithley-6517": drivers.Keithley6517, "orion-star": drivers.OrionStar},
    "bath": {"julabo": drivers.Julabo},
    "doser": {"titronic": drivers.Titronic},
}


def own_keys(driver: Callable[..., Any]) -> dict[str, Any]:
    """A driver's keyword-only arguments are its keys in the bench file. By name, their types."""
    arguments = inspect.signature(driver, eval_str=True).parameters.values()
    return {
        a.name: a.annotation for a in arguments if a.kind is a.KEYWORD_ONLY and a.name != "sleep"
    }
