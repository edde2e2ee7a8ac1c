"""The keys of a `[[stock]]`."""

from pydantic import Field, ValidationInfo, field_validator

from labemf.files.toml import Section
from labemf.protocol.values import Positive, Solute

MOST_OFF_NOMINAL = 0.015
"""Relative: how far a stock may be from the molality that it was made for."""

_GRAMS = ("solid_g", "others_g", "solvent_g")


class MeasuredStock(Section):
    """A stock of the plan, as it was weighed, assayed or measured."""

    salt: Solute = Field(description="The stock's salt, or its neutral solute if it holds no salt.")
    molality: Positive = Field(
        title="Molality in the plan",
        description="The molality that the stock is made for, as its recipe gives it.",
    )
    others: dict[Solute, Positive] = Field(
        default_factory=dict,
        title="Other solutes in the plan",
        examples=["glycine=0.5"],
        description="Any second salt or neutral solute in it, with the molality in its recipe.",
    )
    solid_g: Positive | None = Field(
        None,
        title="Salt weighed",
        description="The grams of the solid as it stands on the shelf, with any water of "
        "crystallisation.",
    )
    others_g: dict[Solute, Positive] = Field(
        default_factory=dict,
        title="Other solutes weighed",
        examples=["glycine=15.014"],
        description="The grams of each other solute.",
    )
    solvent_g: Positive | None = Field(
        None,
        title="Water weighed",
        description="The grams of water that were added, without any that a hydrate brings.",
    )
    u_solid_g: float = Field(
        0.001,
        ge=0,
        le=10,
        title="u of weighing a solid",
        description="The balance's standard uncertainty for the net mass of a solid.",
    )
    u_solvent_g: float = Field(
        0.01,
        ge=0,
        le=10,
        title="u of weighing the water",
        description="The balance's standard uncertainty for the net mass of the water.",
    )
    u_purity: float | None = Field(
        None,
        ge=0,
        le=0.1,
        title="Relative u of the purity",
        description="For impurities and moisture. By default it is that of any stock, 0.003.",
    )
    density_g_per_mL: float | None = Field(
        None,
        gt=0.5,
        lt=3,
        description="The stock's measured density at 25 °C, in place of the tabulated one.",
    )
    real_molality: Positive | None = Field(
        None, description="The molality from an assay, in place of grams."
    )
    u_molality: float = Field(
        0.0, ge=0, title="u of the molality", description="The standard uncertainty of that assay."
    )

    @field_validator("others")
    @classmethod
    def _are_others(cls, others: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        if (salt := info.data.get("salt")) in others:
            raise ValueError(f"{salt} is this stock's salt already. Delete it here.")
        return others

    @field_validator("real_molality", "u_molality")
    @classmethod
    def _not_beside_grams(cls, value: float | None, info: ValidationInfo) -> float | None:
        if value and any(map(info.data.get, _GRAMS)):
            raise ValueError(f"{info.field_name} follows from the grams. Delete it, or them.")
        return value

    @field_validator("real_molality")
    @classmethod
    def _close_to_nominal(cls, real: float | None, info: ValidationInfo) -> float | None:
        nominal = info.data.get("molality")
        if real and nominal and abs(real / nominal - 1) > MOST_OFF_NOMINAL:
            raise ValueError(
                f"real_molality is over {100 * MOST_OFF_NOMINAL:g} % from {nominal:g} mol/kg. "
                "Adjust the stock."
            )
        return real

    @property
    def nominal(self) -> dict[str, float]:
        """The molalities by which the plan knows it."""
        return {self.salt: self.molality} | self.others

    @property
    def solids_g(self) -> dict[str, float]:
        """The grams that are given, by solute."""
        return ({self.salt: self.solid_g} if self.solid_g else {}) | self.others_g

    @property
    def is_weighed(self) -> bool:
        """Whether any of its grams are given."""
        return any(getattr(self, key) for key in _GRAMS)

    @property
    def is_one_bottle(self) -> bool:
        """Whether it describes just one bottle.

        If not, it tells of its salt both with and without the protocol's neutral solute.
        """
        return self.is_weighed or bool(self.others)
