"""The keys of each kind of `[[series]]`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labemf.files.toml import ONE_OR_MANY, Section
from labemf.protocol.values import Positive, Positives, SaltName

_WithNeutral = Annotated[
    bool,
    Field(
        title="With the neutral solute",
        description="Whether its solutions hold the protocol's neutral solute too.",
    ),
]
_StockMolality = Annotated[
    Positive | None,
    Field(
        description="The stock that is added to go up. By default it is twice the highest molality."
    ),
]


class Calibration(Section):
    """The cell's salt alone at several molalities, for E0 and the slope."""

    kind: Literal["calibration"] = Field(
        description="The cell's salt alone at several molalities, which gives E0 and the slope."
    )
    molality: Annotated[Positives, Field(min_length=3)] = Field(
        description="Three or more molalities, which are measured in this order."
    )
    stock_molality: _StockMolality = None
    with_neutral: _WithNeutral = True


class Selectivity(Section):
    """Another salt alone, to find how much the electrodes sense its foreign ion."""

    kind: Literal["selectivity"] = Field(
        description="Another salt alone, which tells how much the electrodes sense its foreign ion."
    )
    salt: SaltName = Field(description="A salt that shares one ion with the cell's salt.")
    molality: Positives = Field(description="Its molalities, which are measured in this order.")
    stock_molality: _StockMolality = None
    with_neutral: _WithNeutral = True


class Log(Section):
    """One solution of the cell's salt, which is read until it has settled."""

    kind: Literal["log"] = Field(description="One solution, which is read until it has settled.")
    molality: Positive = Field(description="The molality of the cell's salt.")
    with_neutral: _WithNeutral = True


class MixedSolvent(Section):
    """Water with a co-solvent, and whatever has been measured of that mixture."""

    alcohol: str = Field(
        title="Co-solvent", description="The liquid that is mixed with water, such as ethanol."
    )
    mass_fraction: float = Field(
        gt=0, le=1, description="The co-solvent's share by mass, so 0.2 for 20 %."
    )
    density_g_per_mL: Positive | None = Field(
        None, description="The density of the mixture without salt. The cell is filled by it."
    )
    permittivity: Positive | None = Field(
        None, description="The relative permittivity of the mixture without salt."
    )
    A_phi: Positive | None = Field(
        None,
        title="Aφ",
        description="The mixture's Debye–Hückel slope. If it is given, the permittivity does "
        "not count.",
    )
    cosolvent_g_per_mol: Positive | None = Field(
        None,
        title="Co-solvent's molar mass",
        description="It is needed for the activity of a co-solvent that labemf does not ship.",
    )
    solubility: Positive | None = Field(
        None,
        description="The salt's solubility in the mixture. Without it, that check is not made.",
    )
    given_at_C: float | None = Field(
        None,
        ge=0,
        lt=100,
        title="Properties given at",
        description="The temperature at which the density, the permittivity and Aφ hold.",
    )


class WeighedSolid(Section):
    """Weighed portions of the anhydrous salt, added to one filling of solvent."""

    kind: Literal["solid"] = Field(
        description="Weighed portions of the anhydrous salt go into one filling of solvent."
    )
    molality: Positives = Field(description="The rising molalities that the portions lead to.")
    solvent: MixedSolvent | None = Field(
        None,
        title="Mixed solvent",
        description="A mixture of water and a co-solvent, in place of water.",
    )


class Titration(Section):
    """Two salts at a constant ionic strength, with a half-curve from each pure salt."""

    kind: Literal["titration"] = Field(
        description="Two salts at a constant ionic strength, with a half-curve from each pure salt."
    )
    second_salt: SaltName = Field(description="The salt that is mixed with the cell's own.")
    ionic_strength: Positives = Field(
        description="One ionic strength, or several with a titration for each."
    )
    points: int = Field(
        10,
        ge=1,
        le=1000,
        title="Points per half-curve",
        description="How many mixtures each half-curve has.",
    )
    last_fraction: float = Field(
        0.55,
        ge=0.5,
        lt=1,
        title="Titrant's final share of I",
        description="Where each half-curve ends. Above 0.5 the two overlap, which checks them.",
    )
    second_reference: bool = Field(
        True,
        title="Read the pure salt for each half-curve",
        description="Without its own reading, a filling is saved but E0 is not checked.",
    )
    references_first: bool = Field(
        False,
        title="Read the pure salt before each half-curve",
        description="Whether the pure salt comes first, so that a night may follow either "
        "half-curve.",
    )
    with_neutral: _WithNeutral = True


class Ratio(Section):
    """Two salts in a fixed ratio, at a rising ionic strength."""

    kind: Literal["ratio"] = Field(
        description="Two salts in a fixed ratio, at a rising ionic strength."
    )
    second_salt: SaltName = Field(description="The salt that is mixed with the cell's own.")
    fraction: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], ONE_OR_MANY] = Field(
        min_length=1,
        max_length=100,
        title="Second salt's share of I",
        description="One share between 0 and 1, or several with a series for each.",
    )
    ionic_strength: Annotated[Positives, Field(min_length=3)] = Field(
        description="Three or more ionic strengths, rising."
    )
    with_neutral: _WithNeutral = True

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(after <= before for before, after in pairwise(self.ionic_strength)):
            raise ValueError("ionic_strength must rise from each value to the next. Sort it.")
        return self


class RisingNeutral(Section):
    """The protocol's neutral solute at a rising molality, in a fixed molality of the salt."""

    kind: Literal["neutral"] = Field(
        description="The neutral solute at a rising molality, in a fixed molality of the salt."
    )
    salt_molality: Positives = Field(
        description="One molality of the cell's salt gives λ, and several give ζ too."
    )
    molality: Annotated[Positives, Field(min_length=2, title="Neutral solute's molality")] = Field(
        description="Two or more molalities, rising."
    )
    stock_molality: Positive | None = Field(
        None,
        description="The solute's molality in the titrant. By default it is twice the highest.",
    )

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(after <= before for before, after in pairwise(self.molality)):
            raise ValueError("molality must rise from each value to the next. Sort it.")
        if self.stock_molality and self.stock_molality <= self.molality[-1]:
            raise ValueError("stock_molality must be above the highest molality. Raise it.")
        return self


Series = Annotated[
    Calibration | Titration | Ratio | RisingNeutral | Selectivity | WeighedSolid | Log,
    Field(discriminator="kind"),
]
