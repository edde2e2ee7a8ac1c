"""The keys of a protocol file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from labemf import thermo
from labemf.files.toml import ONE_OR_MANY, Section, parse_toml
from labemf.files.uncertainties import Uncertainties
from labemf.protocol.series_schema import (
    Calibration,
    Log,
    MixedSolvent,
    Ratio,
    RisingNeutral,
    Selectivity,
    Series,
    Titration,
    WeighedSolid,
)
from labemf.protocol.stock_schema import MeasuredStock
from labemf.protocol.values import Ion, NeutralName, Positive, SaltName, Solid

__all__ = [
    "Calibration",
    "Cell",
    "DeclaredSpecies",
    "Equilibrium",
    "Log",
    "MeasuredStock",
    "MixedSolvent",
    "Neutral",
    "Protocol",
    "Ratio",
    "Reagent",
    "RisingNeutral",
    "Selectivity",
    "Series",
    "Titration",
    "WeighedSolid",
    "parse_protocol",
]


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
    """The table [cell]: the vessel, its electrodes and the salt that they sense."""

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
    """The table [equilibrium]: when a potential counts as settled, and how long to wait for it."""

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


class Neutral(Section):
    """The table [neutral]: a solute without a charge, such as an amino acid."""

    name: NeutralName = Field(description="A solute without a charge, such as glycine or urea.")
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


class Protocol(Section):
    """A protocol file that has been checked. It says what to measure, and not with what."""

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
        sections: list[Any] = []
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
    """Check the text of a protocol file, or raise `InputError`.

    `name` stands for the file in error messages.
    """
    return parse_toml(text, Protocol, name)
