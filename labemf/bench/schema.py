"""The keys of a bench file."""

from itertools import combinations
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from labemf.bench.catalogue import MANUAL, drivers_for, own_keys
from labemf.bench.notices import find_program
from labemf.errors import suggestion
from labemf.files.hours import Hours, by_the_clock, moment_s
from labemf.files.toml import ONE_OR_MANY, Section, located, parse_toml, refuse_unknown

_LEAST_DILUTION = 4  # a rinse over the residual; with less, a change of solution takes too many


class _Port(Section):
    """Each of these replaces the driver's default."""

    baud_rate: int | None = Field(
        None, gt=0, description="The serial port's speed, as it is set on the instrument's panel."
    )
    data_bits: Literal[7, 8] | None = Field(
        None, description="The serial port's data bits, if they are not the driver's usual ones."
    )
    parity: Literal["none", "even", "odd"] | None = Field(
        None, description="The serial port's parity, if it is not the driver's usual one."
    )
    stop_bits: Literal[1, 2] | None = Field(
        None, description="The serial port's stop bits, if they are not the driver's usual ones."
    )
    flow_control: Literal["none", "rts-cts", "xon-xoff"] | None = Field(
        None, description="The serial port's handshake, if it is not the driver's usual one."
    )
    read_termination: str | None = Field(
        None,
        pattern=r"^[\x00-\x7f]+$",
        description="The characters that end each of the instrument's replies.",
    )
    write_termination: str | None = Field(
        None,
        pattern=r"^[\x00-\x7f]*$",
        description="The characters that end each command to the instrument.",
    )
    timeout_s: float | None = Field(
        None, gt=0, le=3600, description="How long a reply may take before it counts as lost."
    )
    visa_library: str | None = Field(
        None,
        title="VISA library",
        description="The path of a VISA library, or @py for the one that comes with labemf.",
    )
    prologix: int | None = Field(
        None,
        ge=0,
        le=30,
        title="GPIB address behind a Prologix",
        description="The instrument's GPIB address, if the port is that of a Prologix adapter.",
    )


class Entry(_Port):
    """One instrument. Keys beyond these belong to its driver."""

    model_config = ConfigDict(extra="allow")
    kind: ClassVar[str] = "meter"

    driver: str = Field(
        title="Instrument", description="Which instrument it is, or that a person does its job."
    )
    address: str = Field(
        "",
        title="Port",
        description="A serial port such as COM3, a VISA address, or the address of a Prologix "
        "adapter.",
    )

    @model_validator(mode="before")
    @classmethod
    def _known_driver_and_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            name, drivers = table.get("driver"), drivers_for(cls.kind)
            known = [*drivers, MANUAL]
            if isinstance(name, str) and name not in known:
                raise ValueError(f"unknown driver {name!r}. {suggestion(name, known)}")
            keys = own_keys(drivers[name]) if isinstance(name, str) and name in drivers else {}
            refuse_unknown(table, [*cls.model_fields, *keys])
            for key in keys.keys() & table.keys():
                try:
                    TypeAdapter(keys[key]).validate_python(table[key], strict=True)
                except ValidationError as error:
                    raise ValueError(str(located(error, None, key))) from error
        return table

    @model_validator(mode="after")
    def _has_address(self) -> Self:
        if not self.manual and not self.address:
            raise ValueError('\'address\' is missing. Add it, as in "COM3" or "GPIB0::27::INSTR".')
        if self.prologix is not None and self.address.upper().startswith("GPIB"):
            raise ValueError(
                "with 'prologix', the address is that of the adapter. "
                'Write it as in "COM3" or "socket://192.168.1.20:1234".'
            )
        return self

    @property
    def manual(self) -> bool:
        """Whether a person does this instrument's job."""
        return self.driver == MANUAL

    def open(self, **hooks: Any) -> Any:
        """Open the port and return the driver, which is not yet set up. `hooks` go to `Driver`."""
        port = self.model_dump(include=set(_Port.model_fields), exclude_none=True)
        options = port | (self.model_extra or {})
        return drivers_for(self.kind)[self.driver](self.address, **hooks, **options)


class MeterEntry(Entry):
    """The table [voltmeter] or [monitor]."""

    probe: bool = Field(
        True,
        title="Its probe is in the cell",
        description="Whether the temperature that this meter reports is that of the cell.",
    )
    probe_offset_C: float = Field(
        0.0,
        ge=-5,
        le=5,
        title="Its probe reads too high by",
        description="This much is taken off each temperature that the probe reads.",
    )


class BathEntry(Entry):
    """The table [bath]."""

    kind = "bath"


class DoserEntry(Entry):
    """One table [[doser]], for a burette, a pump or a person who adds by hand."""

    kind = "doser"

    stock: str | None = Field(
        None,
        title="Always holds",
        examples=["1 mol/kg NaNO3"],
        description="A salt, a stock with its molality, or the word solvent. If empty, it "
        "takes any.",
    )
    reservoir_mL: float | None = Field(
        None, gt=0, title="Its reservoir holds", description="How much its bottle or syringe holds."
    )
    amounts_in: Literal["mL", "g"] = Field(
        "mL",
        title="Typed amounts are in",
        description="The unit in which you type what you have added by hand.",
    )
    smallest_mL: float = Field(
        0.25,
        ge=0.01,
        le=50,
        title="Smallest accurate dose",
        description="The least that it doses accurately.",
    )


class DrainEntry(Entry):
    """A doser that is plumbed from the cell to waste."""

    kind = "doser"

    residual_mL: float = Field(
        1.0,
        ge=0.01,
        le=100,
        title="Stays in the cell",
        description="What stays in the cell and on the electrodes after draining. Weigh yours.",
    )
    rinse_mL: float | None = Field(
        None,
        gt=0,
        title="Each rinse",
        description="The volume of each rinse. By default it is a fifth of a filling.",
    )
    waste_mL: float | None = Field(
        None,
        gt=0,
        title="The waste bottle holds",
        description="The run asks you to empty the bottle before this is reached.",
    )

    @model_validator(mode="after")
    def _rinse_dilutes(self) -> Self:
        if self.rinse_mL is not None and self.rinse_mL < _LEAST_DILUTION * self.residual_mL:
            raise ValueError(
                f"rinse_mL must be at least {_LEAST_DILUTION} times residual_mL. Raise it."
            )
        return self


class BalanceEntry(Entry):
    """The table [balance]."""

    kind = "balance"


class Notify(Section):
    """The table [notify], which names the program that sends notices."""

    command: list[str] = Field(
        min_length=1,
        description="A program and its arguments. It is given the message as a last argument.",
    )

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if not find_program(self.command[0]):
            raise ValueError(f"there is no program {self.command[0]!r}. Give its full path.")
        return self


class OperatorEntry(Section):
    """When somebody is there to answer. `start` is when a simulated bench's clock starts."""

    hours: Annotated[str, AfterValidator(lambda typed: Hours.typed(typed).text)] = Field(
        examples=["Mon-Fri 09:00-17:00"],
        description="When somebody is there. Plans and forecasts keep to these hours.",
    )
    start: Annotated[str, AfterValidator(lambda typed: by_the_clock(moment_s(typed)))] | None = (
        Field(
            None,
            title="A simulator's clock starts on",
            examples=["Mon 09:00"],
            description="The day and time at which a simulated bench's clock starts.",
        )
    )


class ElectrodesEntry(Section):
    """How the electrodes follow a step in potential. Only the forecasts of time go by this."""

    slow_share: float | None = Field(
        None,
        ge=0,
        le=1,
        title="Slow share of a step",
        description="The share of each step in potential that the electrodes are slow to follow.",
    )
    slow_tau_min: float | None = Field(
        None,
        gt=0,
        le=1e4,
        title="Its time constant",
        description="The time constant with which they follow that share.",
    )


class Served(Section):
    """Where `labemf sim` serves the clock and the operator, on this computer.

    In `real_time` the run has the real clock and a real operator, whose jobs are passed on there.
    """

    port: int = Field(
        gt=0,
        lt=65536,
        description="The port on this computer at which the simulator serves its clock.",
    )
    real_time: bool = Field(
        False,
        description="Whether the simulator keeps to the real clock, with you as its operator.",
    )


class BenchFile(Section):
    """A bench file that has been checked. It says which instrument plays each role."""

    voltmeter: MeterEntry = Field(description="The meter that reads the cell's potential.")
    monitor: MeterEntry | None = Field(
        None, description="A second meter, for the cell's temperature, the pH or another electrode."
    )
    bath: BathEntry = Field(description="The thermostat that holds the cell at its temperature.")
    doser: Annotated[list[DoserEntry], ONE_OR_MANY, Field(min_length=1)] = Field(
        description="A burette or pump that adds a stock. Several can mix the solutions."
    )
    drain: DrainEntry | None = Field(
        None, description="A doser that empties the cell, so that dosers can fill it anew."
    )
    balance: BalanceEntry | None = Field(
        None, description="It weighs each addition, and the stocks on the weighing sheet."
    )
    notify: Notify | None = Field(
        None,
        title="Notices",
        description="A program that tells you when you are needed, a check fails or the run ends.",
    )
    operator: OperatorEntry | None = Field(
        None,
        title="Your hours",
        description="The hours that you keep, which plans and forecasts go by.",
    )
    electrodes: ElectrodesEntry | None = Field(
        None, description="How the electrodes follow a step. Only the forecasts of time go by this."
    )
    simulation: Served | None = Field(
        None, title="Simulator", description="It marks a bench that the simulator serves."
    )

    @property
    def instruments(self) -> list[Entry]:
        """The entries that a driver speaks to, without those whose job a person does."""
        entries = (self.voltmeter, self.monitor, self.bath, self.balance, self.drain, *self.doser)
        return [entry for entry in entries if entry and not entry.manual]

    @model_validator(mode="after")
    def _one_instrument_per_address(self) -> Self:
        for one, other in combinations(self.instruments, 2):
            if (address := one.address.upper()) != other.address.upper():
                continue
            if one.prologix is None or other.prologix is None:
                raise ValueError(f"two instruments have the address {address}. Give each its own.")
            if one.prologix == other.prologix:
                raise ValueError(
                    f"two instruments have prologix = {one.prologix} on the adapter at {address}. "
                    "Give each its own GPIB address."
                )
        return self


def parse_bench(text: str, name: str = "bench") -> BenchFile:
    """Check the text of a bench file, or raise `InputError`.

    `name` stands for the file in error messages.
    """
    return parse_toml(text, BenchFile, name)
