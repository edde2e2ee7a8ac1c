"""Bringing the records of an older journal up to today's format, one format at a time.

An upgrade changes each record where it stands, and neither adds nor removes any.
"""

import tomllib
from collections.abc import Callable
from typing import Any

from labemf.acquisition.header import Header
from labemf.bench.roles import role_name
from labemf.equilibrium import State
from labemf.protocol import Add

Stored = tuple[str, dict[str, Any]]
"""A record's kind, and its fields as JSON has them."""


def upgrade(header: Header, records: list[Stored], version: int) -> None:
    """Bring the records from format `version` to the newest, in place."""
    for older in range(version, FORMAT_VERSION):
        UPGRADES[older](header, records)


def _amounts_in_their_own_units(header: Header, records: list[Stored]) -> None:
    """Format 1 kept every amount in mL, a solid's too, and each point's state in words."""
    bench, protocol = tomllib.loads(header.bench_text), tomllib.loads(header.protocol_text)
    weighs = "balance" in bench or protocol["cell"].get("by_weight")
    begun: dict[str, Any] = {}
    parts: dict[int, list[dict[str, Any]]] = {}  # by step, with each amount in mL as it stands
    for kind, data in records:
        step = header.plan.steps[min(data["step"], len(header.plan.steps) - 1)]
        if kind == "Point":
            data["state"] = State(data["state"]).name
        elif kind == "Corrected" and step.do == "measure":
            data["unit"] = "mV"
        elif not isinstance(step, Add):
            continue
        elif kind == "AdditionBegun":
            role, entry = _doser_for(bench, step.stock.name)
            by_hand = data["counter_mL"] is None
            in_grams = by_hand and (weighs or entry.get("amounts_in") == "g")
            begun = data
            data["doser"] = None if by_hand else role
            _give_unit(data, "volume_mL", step, in_grams)
        elif kind == "AdditionEnded":
            parts.setdefault(data["step"], []).append(
                {"by": data["by"], "mL": data["delivered_mL"]}
            )
            if data["by"] == "counter":
                data["counter_mL"] = round(begun["counter_mL"] + data["delivered_mL"], 6)
            _give_unit(data, "delivered_mL", step, data["by"] == "balance" or begun["unit"] == "g")
        elif kind == "Corrected":  # it was of the last part that was typed, and is now of them all
            own = parts[data["step"]]
            typed = [part for part in own if part["by"] == "operator"][-1]
            others_mL, typed["mL"] = sum(p["mL"] for p in own if p is not typed), data["new"]
            data["unit"] = "g" if step.stock.is_solid else "mL"
            for key in ("old", "new"):
                data[key] = (data[key] + others_mL) * step.stock.per_mL(data["unit"])


def _give_unit(data: dict[str, Any], key: str, step: Add, in_grams: bool) -> None:
    data["unit"] = "g" if in_grams or step.stock.is_solid else "mL"
    data["amount"] = data[key] * step.stock.per_mL(data["unit"])
    if step.stock.is_solid:
        data[key] = 0.0


def _doser_for(bench: dict[str, Any], stock: str) -> tuple[str, dict[str, Any]]:
    """Its role and its table in the bench file, chosen as release 0.1.0 chose it."""
    entries = bench["doser"] if isinstance(bench["doser"], list) else [bench["doser"]]
    holding = [entry.get("stock") for entry in entries]
    index = next((holding.index(one) for one in (stock, None) if one in holding), 0)
    return role_name("doser", index), entries[index]


UPGRADES: dict[int, Callable[[Header, list[Stored]], None]] = {1: _amounts_in_their_own_units}
"""By the format that each starts from."""

FORMAT_VERSION = len(UPGRADES) + 1
