"""How many dosers stand around the cell, and what can be wrong with them and with the drain."""

from dataclasses import dataclass

LAYOUTS = ("single", "automatic")
MOST_DOSERS = 8


@dataclass(frozen=True, kw_only=True)
class Plumbing:
    """All but `layout` hold for the automatic layout alone. The sizes are assumed, not measured."""

    layout: str = "single"
    dosers: int | None = None  # by default, one for each stock
    drain: str = "dosimat-765"  # its driver, or "none"
    doser_error: float = 0.0005  # relative, of each doser's calibration
    dose_scatter_mL: float = 0.001  # of each dose, on top of `dosing_error`
    residual_mL: float = 1.0  # what the drain is believed to leave; `carry_over_mL` is its error
    covering_share: float = 0.6  # of a filling; in less, the electrodes are bare
    reservoir_mL: float | None = None  # of each doser, which the bench file states
    waste_mL: float | None = None  # likewise
    drain_blocks_after_mL: float | None = None  # until the operator clears it
    runs_dry_after_mL: float | None = None  # the first reservoir to give that much, unforeseen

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
            if not isinstance(value, str | None) and not 0 <= value < 1e9:
                raise ValueError(f"{name} must not be below zero")
        if self.dosers is not None and not 1 <= self.dosers <= MOST_DOSERS:
            raise ValueError(f"dosers = {self.dosers} is out of range. Give 1 to {MOST_DOSERS}.")
