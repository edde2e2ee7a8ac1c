"""The keys of a protocol file."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from labemf import thermo
from labemf.files.toml import ONE_OR_MANY, Section, parse_toml, refuse_unknown
from labemf.files.uncertainties import Uncertainties
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS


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


Positive = Annotated[float, Field(gt=0)]
Positives = Annotated[list[Positive], ONE_OR_MANY, Field(min_length=1, max_length=1000)]
SaltName = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed).formula)]
Solid = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed) and typed)]
Ion = Annotated[str, AfterValidator(_known_ion)]


class DeclaredSpecies(Section):
    """An ion or a neutral solute that labemf does not ship. Reading it declares it."""

    name: str
    molar_mass_g_per_mol: Positive = Field(title="Molar mass")
    charge: int = 0

    @model_validator(mode="after")
    def _declare(self) -> Self:
        thermo.declare_species(self.name, self.molar_mass_g_per_mol, self.charge)
        return self


class Cell(Section):
    salt: SaltName = Field(title="Salt that is sensed")
    start_volume_mL: Positive = Field(title="Each filling")
    max_volume_mL: Positive = Field(title="The cell holds")
    cation_electrode_name: str = Field("", title="Cation electrode's make")
    anion_electrode_name: str = Field("", title="Anion electrode's make")
    anion_electrode: Literal["AgCl", "other"] | None = None
    selectivity: dict[Ion, Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict, examples=["NO3=0.001"]
    )
    u_volume: float = Field(0.0005, ge=0, le=0.1, title="Relative u of volumes")
    evaporation_g_per_h: float = Field(
        Uncertainties.model_fields["evaporation_g_per_h"].default, ge=0
    )
    conditioning_min: float = Field(0.0, ge=0)
    by_weight: bool = Field(False, title="Weigh each addition")
    channels: list[Annotated[str, Field(pattern=r"^(pair|(cation|anion) vs .+)$")]] = Field(
        default_factory=list,
        max_length=9,
        title="Further channels",
        examples=["pair; anion vs AgCl"],
    )
    pH: float | None = Field(None, ge=0, le=14, title="pH")

    @model_validator(mode="after")
    def _start_fits(self) -> Self:
        if self.start_volume_mL > self.max_volume_mL:
            raise ValueError("start_volume_mL is more than the cell holds. Lower it.")
        return self


class Equilibrium(Section):
    drift_mV_per_min: Positive = Field(0.01, title="Drift limit")
    max_wait_min: Positive = Field(60.0, title="Longest wait")
    max_unsettled: int = Field(2, ge=1, title="Unsettled points in a row")
    interval_s: float = Field(2.0, ge=0.1, le=30, title="Between readings")
    temperature_tolerance_C: Positive = 0.1
    rule: Literal["drift", "fixed-wait", "change"] = "drift"
    wait_min: Positive = Field(30.0, title="Fixed wait")
    change_mV: Positive = Field(0.1, title="Largest change")
    window_min: float = Field(10.0, ge=1, le=1440, title="Change within")
    learn: bool = Field(True, title="Learn from earlier points")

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
    kind: Literal["calibration"]
    molality: Annotated[Positives, Field(min_length=3)]
    stock_molality: Positive | None = None
    with_neutral: bool = True


class Selectivity(Section):
    kind: Literal["selectivity"]
    salt: SaltName
    molality: Positives
    stock_molality: Positive | None = None
    with_neutral: bool = True


class Log(Section):
    kind: Literal["log"]
    molality: Positive
    with_neutral: bool = True


class MixedSolvent(Section):
    alcohol: str = Field(title="Co-solvent")
    mass_fraction: float = Field(gt=0, le=1)
    density_g_per_mL: Positive | None = None
    permittivity: Positive | None = None
    A_phi: Positive | None = Field(None, title="Aφ")
    cosolvent_g_per_mol: Positive | None = Field(None, title="Co-solvent's molar mass")
    solubility: Positive | None = None
    given_at_C: float | None = Field(None, ge=0, lt=100, title="Properties given at")


class WeighedSolid(Section):
    kind: Literal["solid"]
    molality: Positives
    solvent: MixedSolvent | None = None


class Neutral(Section):
    name: Annotated[str, AfterValidator(_known_neutral)]
    molality: Positive | None = Field(None, title="Molality in every stock")
    volume_mL_per_mol: Positive = Field(title="Molar volume")
    synthetic_lambda: float = Field(0.0, title="The simulator's λ")
    synthetic_zeta: float = Field(0.0, title="The simulator's ζ")


class Titration(Section):
    kind: Literal["titration"]
    second_salt: SaltName
    ionic_strength: Positives
    points: int = Field(10, ge=1, le=1000, title="Points per half-curve")
    last_fraction: float = Field(0.55, ge=0.5, lt=1, title="Titrant's final share of I")
    second_reference: bool = Field(True, title="Read the pure salt for each half-curve")
    references_first: bool = Field(False, title="Read the pure salt before each half-curve")
    with_neutral: bool = True


class Ratio(Section):
    """Two salts in a fixed ratio, at a rising ionic strength."""

    kind: Literal["ratio"]
    second_salt: SaltName
    fraction: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], ONE_OR_MANY] = Field(
        min_length=1, max_length=100, title="Second salt's share of I"
    )
    ionic_strength: Annotated[Positives, Field(min_length=3)]
    with_neutral: bool = True

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(after <= before for before, after in pairwise(self.ionic_strength)):
            raise ValueError("ionic_strength must rise from each value to the next. Sort it.")
        return self


class RisingNeutral(Section):
    """The protocol's neutral solute at a rising molality, in a fixed molality of the salt."""

    kind: Literal["neutral"]
    salt_molality: Positives
    molality: Annotated[Positives, Field(min_length=2, title="Neutral solute's molality")]
    stock_molality: Positive | None = None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(after <= before for before, after in pairwise(self.molality)):
            raise ValueError("molality must rise from each value to the next. Sort it.")
        if self.stock_molality and self.stock_molality <= self.molality[-1]:
            raise ValueError("stock_molality must be above the highest molality. Raise it.")
        return self


class MeasuredStock(Section):
    salt: SaltName
    molality: Positive
    density_g_per_mL: float | None = Field(None, gt=0.5, lt=3)
    real_molality: Positive | None = None
    u_molality: float = Field(0.0, ge=0, title="u of the molality")

    @model_validator(mode="after")
    def _close_to_nominal(self) -> Self:
        if abs((self.real_molality or self.molality) / self.molality - 1) > 0.015:
            raise ValueError("real_molality is over 1.5 % from molality. Adjust the stock.")
        return self


class Reagent(Section):
    """What the report says of a chemical. It changes no result."""

    name: str = Field(min_length=1)
    supplier: str = ""
    lot: str = ""
    purity: float | None = Field(None, gt=0, le=1, title="Purity, as a mass fraction")


Series = Annotated[
    Calibration | Titration | Ratio | RisingNeutral | Selectivity | WeighedSolid | Log,
    Field(discriminator="kind"),
]


class Protocol(Section):
    title: str = ""
    temperature_C: Annotated[list[Annotated[float, Field(ge=0, lt=100)]], ONE_OR_MANY] = Field(
        default_factory=lambda: [25.0], min_length=1
    )
    fit: list[str] = Field(
        default_factory=list, title="Parameters to fit", examples=["slope; theta"]
    )
    operator: str = ""
    pressure_kPa: Positive | None = None
    repeat_failed: bool = Field(False, title="Repeat once what fails its check")
    # Keys are checked in this order, so this one stands before all that name a solute.
    species: Annotated[list[DeclaredSpecies], ONE_OR_MANY] = Field(
        default_factory=list, title="Declared species"
    )
    neutral: Neutral | None = Field(None, title="Neutral solute")
    cell: Cell
    equilibrium: Equilibrium = Field(default_factory=lambda: Equilibrium.model_validate({}))
    uncertainty: Uncertainties | None = Field(None, title="Sizes of errors")
    series: Annotated[list[Series], ONE_OR_MANY, Field(min_length=1)]
    stock: Annotated[list[MeasuredStock], ONE_OR_MANY] = Field(
        default_factory=list, title="Measured stock"
    )
    reagent: Annotated[list[Reagent], ONE_OR_MANY] = Field(default_factory=list)
    shelf: list[Solid] = Field(
        default_factory=list, title="Hydrates to weigh", examples=["CaCl2·2H2O"]
    )

    @model_validator(mode="before")
    @classmethod
    def _hydrates_are_on_the_shelf(cls, table: Any) -> Any:
        """A salt that is typed with its water anywhere is weighed as that."""
        if not isinstance(table, dict) or not isinstance(shelf := table.get("shelf", []), list):
            return table
        series = table.get("series")
        sections = [table.get("cell"), *(series if isinstance(series, list) else [series])]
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
        neutral = [self.neutral.name] if self.neutral else []
        return [self.cell.salt, *filter(None, named), *neutral, *self.cell.selectivity, *self.shelf]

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
