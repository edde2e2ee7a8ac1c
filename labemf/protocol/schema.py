"""The keys of a protocol file."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from labemf import thermo
from labemf.files.toml import ONE_OR_MANY, Section, parse_toml, refuse_unknown
from labemf.files.uncertainties import Uncertainties
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS

MOST_OFF_NOMINAL = 0.015
"""Relative: how far a stock may be from the molality that it was made for."""

_GRAMS = ("solid_g", "others_g", "solvent_g")


def _refuse_undeclared(typed: str, known: Iterable[str]) -> None:
    try:
        refuse_unknown([typed], known)
    except ValueError as error:
        raise ValueError(f"{error} Declare any other in [[species]].") from error


def _known_ion(typed: str) -> str:
    _refuse_undeclared(typed, CHARGES)
    return typed


def _known_neutral(typed: str) -> str:
    _refuse_undeclared(typed, NEUTRAL_FORMULAS)
    return typed


def _known_solute(typed: str) -> str:
    return typed if typed in NEUTRAL_FORMULAS else thermo.parse_salt(typed).formula


Positive = Annotated[float, Field(gt=0)]
Positives = Annotated[list[Positive], ONE_OR_MANY, Field(min_length=1, max_length=1000)]
SaltName = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed).formula)]
Solid = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed) and typed)]
Solute = Annotated[str, AfterValidator(_known_solute)]
Ion = Annotated[str, AfterValidator(_known_ion)]


class DeclaredSpecies(Section):
    """An ion or a neutral solute that labemf does not ship. Reading it declares it."""

    name: str = Field(
        description="Letters, digits and hyphens without the charge, as in Me4N or sucrose."
    )
    molar_mass_g_per_mol: Positive = Field(
        title="Molar mass", description="The molar mass of the ion or the anhydrous solute."
    )
    charge: int = Field(0, description="An ion's charge with its sign, or 0 for a neutral solute.")

    @model_validator(mode="after")
    def _declare(self) -> Self:
        thermo.declare_species(self.name, self.molar_mass_g_per_mol, self.charge)
        return self


class Cell(Section):
    salt: SaltName = Field(
        title="Salt that is sensed",
        description="The salt whose two ions the pair of electrodes senses.",
    )
    start_volume_mL: Positive = Field(
        title="Each filling",
        description="The volume that the cell is filled with before any addition.",
    )
    max_volume_mL: Positive = Field(
        title="The cell holds",
        description="The most that fits into the cell with the electrodes in it.",
    )
    cation_electrode_name: str = Field(
        "", title="Cation electrode's make", description="Its make and model, for the report."
    )
    anion_electrode_name: str = Field(
        "", title="Anion electrode's make", description="Its make and model, for the report."
    )
    anion_electrode: Literal["AgCl", "other"] | None = Field(
        None,
        description="Solutions that would harm AgCl are refused. It is the default for a chloride.",
    )
    selectivity: dict[Ion, Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict,
        examples=["NO3=0.001"],
        description="The selectivity coefficient K of each interfering ion. Results are "
        "corrected for it.",
    )
    u_volume: float = Field(
        0.0005,
        ge=0,
        le=0.1,
        title="Relative u of volumes",
        description="The standard uncertainty of each volume, as a share of it.",
    )
    evaporation_g_per_h: float = Field(
        Uncertainties.model_fields["evaporation_g_per_h"].default,
        ge=0,
        description="How fast the solvent may evaporate. It enters the uncertainties alone.",
    )
    conditioning_min: float = Field(
        0.0, ge=0, description="How long the electrodes soak after the first filling."
    )
    by_weight: bool = Field(
        False,
        title="Weigh each addition",
        description="Whether each addition must be weighed, by a balance or typed in grams.",
    )
    channels: list[Annotated[str, Field(pattern=r"^(pair|(cation|anion) vs .+)$")]] = Field(
        default_factory=list,
        max_length=9,
        title="Further channels",
        examples=["pair; anion vs AgCl"],
        description="What each further scanner channel reads: pair, cation vs NAME or anion vs "
        "NAME.",
    )
    pH: float | None = Field(
        None,
        ge=0,
        le=14,
        title="pH",
        description="The solutions' pH, for the check that a glass electrode does not sense H⁺.",
    )

    @model_validator(mode="after")
    def _start_fits(self) -> Self:
        if self.start_volume_mL > self.max_volume_mL:
            raise ValueError("start_volume_mL is more than the cell holds. Lower it.")
        return self


class Equilibrium(Section):
    drift_mV_per_min: Positive = Field(
        0.01, title="Drift limit", description="The most that a settled potential may drift."
    )
    max_wait_min: Positive = Field(
        60.0,
        title="Longest wait",
        description="After this long a point is kept, marked as unsettled, and left out of fits.",
    )
    max_unsettled: int = Field(
        2,
        ge=1,
        title="Unsettled points in a row",
        description="After so many unsettled points in a row, the run asks you what to do.",
    )
    interval_s: float = Field(
        2.0,
        ge=0.1,
        le=30,
        title="Between readings",
        description="The time from one reading of the voltmeter to the next.",
    )
    temperature_tolerance_C: Positive = Field(
        0.1, description="How far the cell may be from its temperature when a point is taken."
    )
    rule: Literal["drift", "fixed-wait", "change"] = Field(
        "drift", description="How the run decides that a potential has settled."
    )
    wait_min: Positive = Field(
        30.0,
        title="Fixed wait",
        description="How long each point waits, under the rule of a fixed wait.",
    )
    change_mV: Positive = Field(
        0.1,
        title="Largest change",
        description="The most that the potential may change, under the rule of a small change.",
    )
    window_min: float = Field(
        10.0,
        ge=1,
        le=1440,
        title="Change within",
        description="The time over which that change is judged.",
    )
    learn: bool = Field(
        True,
        title="Learn from earlier points",
        description="Whether the drift rule learns from earlier points how the electrodes relax.",
    )

    @model_validator(mode="after")
    def _fits_the_rule(self) -> Self:
        for rule, keys in {
            "fixed-wait": ["wait_min"],
            "change": ["window_min", "change_mV"],
        }.items():
            if self.rule != rule and (given := self.model_fields_set.intersection(keys)):
                raise ValueError(f'{min(given)} has no effect. Add rule = "{rule}", or delete it.')
            if self.rule == rule and getattr(self, keys[0]) >= self.max_wait_min:
                raise ValueError(f"{keys[0]} leaves no time within max_wait_min. Raise the latter.")
        return self


class Calibration(Section):
    kind: Literal["calibration"] = Field(
        description="The cell's salt alone at several molalities, which gives E0 and the slope."
    )
    molality: Annotated[Positives, Field(min_length=3)] = Field(
        description="Three or more molalities, which are measured in this order."
    )
    stock_molality: Positive | None = Field(
        None,
        description="The stock that is added to go up. By default it is twice the highest "
        "molality.",
    )
    with_neutral: bool = Field(
        True, description="Whether its solutions hold the protocol's neutral solute too."
    )


class Selectivity(Section):
    kind: Literal["selectivity"] = Field(
        description="Another salt alone, which tells how much the electrodes sense its foreign ion."
    )
    salt: SaltName = Field(description="A salt that shares one ion with the cell's salt.")
    molality: Positives = Field(description="Its molalities, which are measured in this order.")
    stock_molality: Positive | None = Field(
        None,
        description="The stock that is added to go up. By default it is twice the highest "
        "molality.",
    )
    with_neutral: bool = Field(
        True, description="Whether its solutions hold the protocol's neutral solute too."
    )


class Log(Section):
    kind: Literal["log"] = Field(description="One solution, which is read until it has settled.")
    molality: Positive = Field(description="The molality of the cell's salt.")
    with_neutral: bool = Field(
        True, description="Whether its solutions hold the protocol's neutral solute too."
    )


class MixedSolvent(Section):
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
    kind: Literal["solid"] = Field(
        description="Weighed portions of the anhydrous salt go into one filling of solvent."
    )
    molality: Positives = Field(description="The rising molalities that the portions lead to.")
    solvent: MixedSolvent | None = Field(
        None,
        title="Mixed solvent",
        description="A mixture of water and a co-solvent, in place of water.",
    )


class Neutral(Section):
    name: Annotated[str, AfterValidator(_known_neutral)] = Field(
        description="A solute without a charge, such as glycine or urea."
    )
    molality: Positive | None = Field(
        None,
        title="Molality in every stock",
        description="Leave it empty if the solute is only in a series of its own.",
    )
    volume_mL_per_mol: Positive = Field(
        title="Molar volume",
        description="Its apparent molar volume, from which the stocks' densities follow.",
    )
    synthetic_lambda: float = Field(
        0.0,
        title="The simulator's λ",
        description="The sum of λ with the cation and with the anion, in a rehearsal alone.",
    )
    synthetic_zeta: float = Field(
        0.0,
        title="The simulator's ζ",
        description="The value of ζ in a rehearsal. A real run does not use it.",
    )


class Titration(Section):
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
    with_neutral: bool = Field(
        True, description="Whether its solutions hold the protocol's neutral solute too."
    )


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
    with_neutral: bool = Field(
        True, description="Whether its solutions hold the protocol's neutral solute too."
    )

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
        """If not, it tells of its salt both with and without the protocol's neutral solute."""
        return self.is_weighed or bool(self.others)


class Reagent(Section):
    """What the report says of a chemical. It changes no result."""

    name: str = Field(min_length=1, description="The chemical, as the report is to name it.")
    supplier: str = Field("", description="Who supplied it, for the report.")
    lot: str = Field("", description="Its lot number, for the report.")
    purity: float | None = Field(
        None,
        gt=0,
        le=1,
        title="Purity, as a mass fraction",
        description="The stated purity, so 0.999 for 99.9 %. It changes no result.",
    )


Series = Annotated[
    Calibration | Titration | Ratio | RisingNeutral | Selectivity | WeighedSolid | Log,
    Field(discriminator="kind"),
]


class Protocol(Section):
    title: str = Field("", description="What the run is called in its report and in the library.")
    temperature_C: Annotated[list[Annotated[float, Field(ge=0, lt=100)]], ONE_OR_MANY] = Field(
        default_factory=lambda: [25.0],
        min_length=1,
        description="One temperature, or several at each of which all series are run.",
    )
    fit: list[str] = Field(
        default_factory=list,
        title="Parameters to fit",
        examples=["slope; theta"],
        description="The Pitzer parameters, and the slope, to fit with E0. By default the data "
        "decide.",
    )
    operator: str = Field("", description="Who measures, for the report.")
    pressure_kPa: Positive | None = Field(
        None, description="The pressure of the air, for the report."
    )
    repeat_failed: bool = Field(
        False,
        title="Repeat once what fails its check",
        description="Whether a half-curve that fails a check is measured once more.",
    )
    # Keys are checked in this order, so this one stands before all that name a solute.
    species: Annotated[list[DeclaredSpecies], ONE_OR_MANY] = Field(
        default_factory=list,
        title="Declared species",
        description="An ion or a neutral solute that labemf does not ship.",
    )
    neutral: Neutral | None = Field(
        None,
        title="Neutral solute",
        description="A solute without a charge, in every stock or in a series of its own.",
    )
    cell: Cell = Field(description="The vessel and its pair of electrodes.")
    equilibrium: Equilibrium = Field(
        default_factory=lambda: Equilibrium.model_validate({}),
        description="When a potential counts as settled.",
    )
    uncertainty: Uncertainties | None = Field(
        None,
        title="Sizes of errors",
        description="The standard uncertainties that the error model assumes for your cell.",
    )
    series: Annotated[list[Series], ONE_OR_MANY, Field(min_length=1)] = Field(
        description="What is measured. The series run in their order."
    )
    stock: Annotated[list[MeasuredStock], ONE_OR_MANY] = Field(
        default_factory=list,
        title="Measured stock",
        description="A stock of the plan, as it was really weighed, assayed or measured.",
    )
    reagent: Annotated[list[Reagent], ONE_OR_MANY] = Field(
        default_factory=list, description="What the report says of a chemical."
    )
    shelf: list[Solid] = Field(
        default_factory=list,
        title="Hydrates to weigh",
        examples=["CaCl2·2H2O"],
        description="The salts that are weighed as hydrates.",
    )

    @model_validator(mode="before")
    @classmethod
    def _hydrates_are_on_the_shelf(cls, table: Any) -> Any:
        """A salt that is typed with its water anywhere is weighed as that."""
        if not isinstance(table, dict) or not isinstance(shelf := table.get("shelf", []), list):
            return table
        sections = []
        for found in map(table.get, ("cell", "series", "stock")):
            sections += found if isinstance(found, list) else [found]
        typed = [
            s.get(key) for s in sections if isinstance(s, dict) for key in ("salt", "second_salt")
        ]
        return table | {"shelf": [*(t for t in typed if isinstance(t, str) and "H2O" in t), *shelf]}

    @model_validator(mode="after")
    def _uses_its_neutral(self) -> Self:
        rises = any(isinstance(series, RisingNeutral) for series in self.series)
        if self.neutral and not (self.neutral.molality or rises):
            raise ValueError(
                "the neutral solute is in no solution. Give its molality, or add a series with "
                'kind = "neutral".'
            )
        return self

    @property
    def stated_uncertainties(self) -> dict[str, float]:
        """The sizes of errors that the file gives, in [uncertainty] or, for two, in [cell]."""
        in_cell = {"u_volume": "volumes", "evaporation_g_per_h": "evaporation_g_per_h"}
        given = self.cell.model_dump(include=set(in_cell), exclude_unset=True)
        stated = {in_cell[key]: size for key, size in given.items()}
        return stated | (self.uncertainty.stated if self.uncertainty else {})

    @property
    def solutes(self) -> list[str]:
        """Every salt, ion and neutral solute that it names."""
        keys = ("salt", "second_salt")
        named = [getattr(one, key, "") for one in (*self.series, *self.stock) for key in keys]
        named += [solute for stock in self.stock for solute in stock.others]
        neutral = [self.neutral.name] if self.neutral else []
        return [self.cell.salt, *filter(None, named), *neutral, *self.cell.selectivity, *self.shelf]

    @property
    def skips_a_reference(self) -> bool:
        """Whether a titration reads the pure salt only once."""
        return any(isinstance(s, Titration) and not s.second_reference for s in self.series)

    def solvent_of(self, series: WeighedSolid) -> thermo.Solvent:
        """The series' solvent, with the temperature at which its properties hold.

        Unless the file names that, it is the protocol's own if there is only one, and else 25 °C.
        """
        given = series.solvent
        if given is None:
            return thermo.Solvent()
        if (given.density_g_per_mL, given.permittivity, given.A_phi) == (None, None, None):
            return thermo.Solvent(given.alcohol, given.mass_fraction)
        usual_C = self.temperature_C[0] if len(set(self.temperature_C)) == 1 else 25.0
        return thermo.Solvent(
            given.alcohol,
            given.mass_fraction,
            given.density_g_per_mL,
            given.permittivity,
            given.A_phi,
            given_at_C=usual_C if given.given_at_C is None else given.given_at_C,
            cosolvent_g_per_mol=given.cosolvent_g_per_mol,
        )


def parse_protocol(text: str, name: str = "protocol") -> Protocol:
    """`name` stands for the file in error messages."""
    return parse_toml(text, Protocol, name)
