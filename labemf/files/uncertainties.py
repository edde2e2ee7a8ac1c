"""The sizes of a cell's errors, as a protocol's [uncertainty] table or --uncertainty gives them."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationError

from labemf.files.toml import Section, located


class Uncertainties(Section):
    """Standard uncertainties. Those without a unit in their name are relative.

    The defaults are assumed sizes for a good real cell, not measured ones.
    """

    reading_mV: float = Field(0.03, gt=0, le=100, title="A reading that states none")
    filling_mV: float = Field(0.15, ge=0, le=100, title="E0 of each filling")
    wander_mV: float = Field(0.035, ge=0, le=100, title="E0's wander in one hour")
    drift_mV_per_h: float = Field(0.02, ge=0, le=100, title="E0's steady drift")
    relaxation_mV: float = Field(0.02, ge=0, le=100, title="Relaxation left in a table's reading")
    slope: float | None = Field(None, ge=0, le=0.5, title="A slope that states none")
    slope_by_series: float = Field(0.0035, ge=0, le=0.5, title="The slope of each series")
    stocks: float = Field(0.003, ge=0, le=0.1, title="A stock that states none")
    volumes: float = Field(0.0005, ge=0, le=0.1, title="Each volume")
    dosers: float = Field(0.0005, ge=0, le=0.1, title="The calibration of each doser that mixes")
    dose_mL: float = Field(0.001, ge=0, le=1, title="Each dose of a doser that mixes")
    evaporation_g_per_h: float = Field(0.5, ge=0, title="Evaporation")
    carry_over_mL: float = Field(0.2, ge=0, le=100, title="Left over at a refill")
    selectivity: float = Field(0.001, ge=0, le=1, title="K of each foreign ion")
    temperature_C: float = Field(0.1, ge=0, le=10, title="Temperature")
    ln_gamma_pure: float | None = Field(None, ge=0, le=1, title="The pure salts' ln γ±")

    @classmethod
    def of(cls, sizes: Mapping[str, Any], place: str = "uncertainty") -> Self:
        """From sizes by key. `place` stands for where they were given, in an error."""
        try:
            return cls.model_validate(dict(sizes))
        except ValidationError as error:
            raise located(error, dict(sizes), place) from error

    @property
    def stated(self) -> dict[str, float]:
        """Those that were given, rather than left at their defaults."""
        return self.model_dump(exclude_unset=True, exclude_none=True)
