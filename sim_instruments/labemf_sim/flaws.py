"""The ways in which a real cell misleads, their sizes, and the presets that choose them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

PRESETS: Mapping[str, Mapping[str, Any]] = {
    "default": {},
    "rough": {  # the sizes are assumed, not measured
        "slope_change": 0.005,
        "filling_offset_mV": 0.15,
        "E0_walk_mV_per_root_h": 0.035,
        "room_cycle_mV": 0.1,
        "undeclared_selectivity": 0.001,
        "carry_over_mL": 0.2,
        "evaporation_g_per_h": 0.5,
        "assay_error": 0.003,
        "density_error": 0.001,
        "pure_salt_error": 1.0,
        "theta_error": 0.005,
        "psi_error": 0.002,
        "unknown_theta_error": 0.03,
        "unknown_psi_error": 0.01,
        "steady_relaxation": True,
    },
    "fast": {"slow_share": (0.002, 0.01), "slow_tau_min": (0.5, 1.0)},
}

_LARGEST = {  # beyond these, it is no longer a cell that anybody would measure with
    "slope_change": 0.2,
    "filling_offset_mV": 100,
    "E0_walk_mV_per_root_h": 100,
    "room_cycle_mV": 100,
    "undeclared_selectivity": 10,
    "carry_over_mL": 100,
    "evaporation_g_per_h": 100,
    "assay_error": 0.2,
    "density_error": 0.2,
    "pure_salt_error": 20,
    "theta_error": 0.5,
    "psi_error": 0.1,
    "unknown_theta_error": 0.5,
    "unknown_psi_error": 0.1,
    "relaxation_scatter": 1,
}


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """Each size is the root mean square, over seeds, of what is drawn.

    A flaw that is left at None is as `preset` has it, and zero switches it off.
    """

    preset: str = "default"
    slope_change: float | None = None  # relative, between two series
    filling_offset_mV: float | None = None  # of E0, for each filling
    E0_walk_mV_per_root_h: float | None = None
    room_cycle_mV: float | None = None  # of E0, with a period of a day
    undeclared_selectivity: float | None = None  # K of each foreign ion, on top of `selectivity`
    carry_over_mL: float | None = None  # of the old solution, at each refill
    evaporation_g_per_h: float | None = None
    assay_error: float | None = None  # relative, of each stock's molality
    density_error: float | None = None  # relative to the tables; at zero, labels are believed
    pure_salt_error: float | None = None  # of ln γ±, in multiples of the shipped model's own error
    theta_error: float | None = None
    psi_error: float | None = None
    unknown_theta_error: float | None = None  # where no value is shipped
    unknown_psi_error: float | None = None
    steady_relaxation: bool | None = None  # drawn for each pair of electrodes, not for each step
    relaxation_scatter: float = 0.15  # relative, from step to step, of a steady relaxation

    def __post_init__(self) -> None:
        if self.preset not in PRESETS:
            raise ValueError(f"unknown preset {self.preset!r}. Choose from: {', '.join(PRESETS)}.")
        for name, largest in _LARGEST.items():
            size = getattr(self, name)
            if size is not None and not 0 <= size <= largest:
                raise ValueError(f"{name} = {size:g} is out of range. Give 0 to {largest:g}.")

    def spelled_out(self) -> Self:
        """The same settings, with the preset's value for each flaw that was left to it."""
        preset = PRESETS[self.preset]
        left = {name: size for name, size in preset.items() if getattr(self, name) is None}
        return replace(self, **left)

    @property
    def depends_on_history(self) -> bool:
        """Whether the cell's state depends on how it was reached, and not only on its volumes."""
        own = self.spelled_out()
        by_filling = own.slope_change or own.filling_offset_mV or own.carry_over_mL
        return bool(by_filling or own.evaporation_g_per_h or own.density_error)
