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
    """The set of flaws to start from: "default", "rough" or "fast"."""
    slope_change: float | None = None
    """The relative change of the slope between two series, up to 0.2."""
    filling_offset_mV: float | None = None
    """The shift of E0 with each filling, in mV."""
    E0_walk_mV_per_root_h: float | None = None
    """The random walk of E0, in mV after one hour."""
    room_cycle_mV: float | None = None
    """The daily cycle of E0, in mV."""
    undeclared_selectivity: float | None = None
    """The selectivity coefficient K of each foreign ion, on top of `selectivity`."""
    carry_over_mL: float | None = None
    """The mL of the old solution that stay at each refill."""
    evaporation_g_per_h: float | None = None
    """How fast the solvent evaporates, in g/h."""
    assay_error: float | None = None
    """The relative error of each stock's molality, up to 0.2."""
    density_error: float | None = None
    """The relative error of each density against the tables. At zero, labels are believed."""
    pure_salt_error: float | None = None
    """The error of a pure salt's ln γ±, in multiples of the shipped model's own error."""
    theta_error: float | None = None
    """How far the true θ is from the shipped one, in kg/mol."""
    psi_error: float | None = None
    """How far the true ψ is from the shipped one, in kg²/mol²."""
    unknown_theta_error: float | None = None
    """The size of the true θ where none is shipped, in kg/mol."""
    unknown_psi_error: float | None = None
    """The size of the true ψ where none is shipped, in kg²/mol²."""
    steady_relaxation: bool | None = None
    """Whether the relaxation is drawn once for each pair of electrodes, and not for each step."""
    relaxation_scatter: float = 0.15
    """The relative scatter of a steady relaxation from step to step, up to 1."""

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
