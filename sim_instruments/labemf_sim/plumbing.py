"""How many dosers stand around the cell, and what can be wrong with them and with the drain."""

from dataclasses import dataclass

LAYOUTS = ("single", "automatic")
MOST_DOSERS = 8
_BEYOND_ANY_SETTING = 1e9


@dataclass(frozen=True, kw_only=True)
class Plumbing:
    """The dosers and the drain.

    All fields but `layout` hold for the automatic layout alone, and the sizes are assumed, not
    measured.
    """

    layout: str = "single"
    """It is "single" for one doser, or "automatic" for dosers that mix and a drain."""
    dosers: int | None = None
    """How many dosers there are, from 1 to 8. By default there is one for each stock."""
    drain: str = "dosimat-765"
    """The name of the drain's driver, or "none"."""
    doser_error: float = 0.0005
    """The relative standard deviation of each doser's calibration."""
    dose_scatter_mL: float = 0.001
    """The standard deviation of each dose in mL, on top of `dosing_error`."""
    residual_mL: float = 1.0
    """The mL that the drain is believed to leave. `carry_over_mL` is the error of that."""
    covering_share: float = 0.6
    """The share of a filling below which the electrodes are bare."""
    reservoir_mL: float | None = None
    """What each doser's reservoir holds in mL, as the bench file then states, if anything."""
    waste_mL: float | None = None
    """What the waste bottle holds in mL, as the bench file then states, if anything."""
    drain_blocks_after_mL: float | None = None
    """The mL after which the drain is blocked until the operator clears it, if ever."""
    runs_dry_after_mL: float | None = None
    """The mL after which a reservoir runs dry without warning, if ever."""

    def check_plumbing(self) -> None:
        """Raises `ValueError` for a setting that no bench could have."""
        if self.layout not in LAYOUTS:
            raise ValueError(f"unknown layout {self.layout!r}. Choose from: {', '.join(LAYOUTS)}.")
        for name, usual in vars(Plumbing()).items():
            value = getattr(self, name)
            if name == "layout" or value == usual:
                continue
            if self.layout != "automatic":
                raise ValueError(f"{name} has no effect. Add layout=automatic, or leave it out.")
            if not isinstance(value, str | None) and not 0 <= value < _BEYOND_ANY_SETTING:
                raise ValueError(f"{name} must not be below zero")
        if self.dosers is not None and not 1 <= self.dosers <= MOST_DOSERS:
            raise ValueError(f"dosers = {self.dosers} is out of range. Give 1 to {MOST_DOSERS}.")
