"""The sizes of a cell's errors, as a protocol's [uncertainty] table or --uncertainty gives them."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationError

from labemf.files.toml import Section, located


class Uncertainties(Section):
    """Standard uncertainties. Those without a unit in their name are relative.

    The defaults are assumed sizes for a good real cell, not measured ones.
    """

    reading_mV: float = Field(
        0.03,
        gt=0,
        le=100,
        title="A reading that states none",
        description="The noise of a reading that states no uncertainty of its own.",
    )
    filling_mV: float = Field(
        0.15,
        ge=0,
        le=100,
        title="E0 of each filling",
        description="How much E0 changes when the cell is filled anew.",
    )
    wander_mV: float = Field(
        0.035,
        ge=0,
        le=100,
        title="E0's wander in one hour",
        description="How far E0 walks at random in one hour.",
    )
    drift_mV_per_h: float = Field(
        0.02,
        ge=0,
        le=100,
        title="E0's steady drift",
        description="How fast E0 may drift steadily through a series.",
    )
    relaxation_mV: float = Field(
        0.02,
        ge=0,
        le=100,
        title="Relaxation left in a table's reading",
        description="How far from equilibrium a reading may be that does not state it.",
    )
    slope: float | None = Field(
        None,
        ge=0,
        le=0.5,
        title="A slope that states none",
        description="The relative uncertainty of a slope that states none.",
    )
    slope_by_series: float = Field(
        0.0035,
        ge=0,
        le=0.5,
        title="The slope of each series",
        description="The share by which the slope changes from one series to the next.",
    )
    stocks: float = Field(
        0.003,
        ge=0,
        le=0.1,
        title="A stock that states none",
        description="The relative uncertainty of a stock's molality, unless it states its own.",
    )
    volumes: float = Field(
        0.0005,
        ge=0,
        le=0.1,
        title="Each volume",
        description="The relative uncertainty of each volume that goes into the cell.",
    )
    dosers: float = Field(
        0.0005,
        ge=0,
        le=0.1,
        title="The calibration of each doser that mixes",
        description="The relative uncertainty of a doser's calibration, where dosers mix the "
        "solutions.",
    )
    dose_mL: float = Field(
        0.001,
        ge=0,
        le=1,
        title="Each dose of a doser that mixes",
        description="The scatter of each dose of such a doser, whatever its size.",
    )
    evaporation_g_per_h: float = Field(
        0.5,
        ge=0,
        title="Evaporation",
        description="How fast the solvent may evaporate from the cell.",
    )
    carry_over_mL: float = Field(
        0.2,
        ge=0,
        le=100,
        title="Left over at a refill",
        description="How much of the old solution stays in the cell at a refill.",
    )
    selectivity: float = Field(
        0.001,
        ge=0,
        le=1,
        title="K of each foreign ion",
        description="The uncertainty of the selectivity coefficient of each foreign ion.",
    )
    temperature_C: float = Field(
        0.1,
        ge=0,
        le=10,
        title="Temperature",
        description="The uncertainty of the cell's temperature.",
    )
    ln_gamma_pure: float | None = Field(
        None,
        ge=0,
        le=1,
        title="The pure salts' ln γ±",
        description="The uncertainty of the reference ln γ±. By default it is the model's own "
        "error.",
    )

    @classmethod
    def of(cls, sizes: Mapping[str, Any], place: str = "uncertainty") -> Self:
        """Check sizes that are given by key. An error names `place` as where they were given."""
        try:
            return cls.model_validate(dict(sizes))
        except ValidationError as error:
            raise located(error, dict(sizes), place) from error

    @property
    def stated(self) -> dict[str, float]:
        """The sizes that were given rather than left at their defaults, by key."""
        return self.model_dump(exclude_unset=True, exclude_none=True)
