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

_LEAST_DILUTION = 4


class _Port(Section):
    """Each of these replaces the driver's default."""

    baud_rate: int | None = Field(None, gt=0)
    data_bits: Literal[7, 8] | None = None
    parity: Literal["none", "even", "odd"] | None = None
    stop_bits: Literal[1, 2] | None = None
    flow_control: Literal["none", "rts-cts", "xon-xoff"] | None = None
    read_termination: str | None = Field(None, pattern=r"^[\x00-\x7f]+$")
    write_termination: str | None = Field(None, pattern=r"^[\x00-\x7f]*$")
    timeout_s: float | None = Field(None, gt=0, le=3600)
    visa_library: str | None = Field(None, title="VISA library")
    prologix: int | None = Field(None, ge=0, le=30, title="GPIB address behind a Prologix")


class Entry(_Port):
    """One instrument. Keys beyond these belong to its driver."""

    model_config = ConfigDict(extra="allow")
    kind: ClassVar[str] = "meter"

    driver: str
    address: str = Field("", title="Port")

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
        return self.driver == MANUAL

    def open(self, **hooks: Any) -> Any:
        port = self.model_dump(include=set(_Port.model_fields), exclude_none=True)
        options = port | (self.model_extra or {})
        return drivers_for(self.kind)[self.driver](self.address, **hooks, **options)


class MeterEntry(Entry):
    probe: bool = Field(True, title="Its probe is in the cell")
    probe_offset_C: float = Field(0.0, ge=-5, le=5, title="Its probe reads too high by")


class BathEntry(Entry):
    kind = "bath"


class DoserEntry(Entry):
    kind = "doser"

    stock: str | None = Field(None, title="Always holds", examples=["1 mol/kg NaNO3"])
    reservoir_mL: float | None = Field(None, gt=0)
    amounts_in: Literal["mL", "g"] = Field("mL", title="Typed amounts are in")
    smallest_mL: float = Field(0.25, ge=0.01, le=50, title="Smallest accurate dose")


class DrainEntry(Entry):
    """A doser that is plumbed from the cell to waste."""

    kind = "doser"

    residual_mL: float = Field(1.0, ge=0.01, le=100, title="Stays in the cell")
    rinse_mL: float | None = Field(None, gt=0, title="Each rinse")
    waste_mL: float | None = Field(None, gt=0, title="The waste bottle holds")

    @model_validator(mode="after")
    def _rinse_dilutes(self) -> Self:
        if self.rinse_mL is not None and self.rinse_mL < _LEAST_DILUTION * self.residual_mL:
            raise ValueError(
                f"rinse_mL must be at least {_LEAST_DILUTION} times residual_mL. Raise it."
            )
        return self


class BalanceEntry(Entry):
    kind = "balance"


class Notify(Section):
    command: list[str] = Field(min_length=1)

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if not find_program(self.command[0]):
            raise ValueError(f"there is no program {self.command[0]!r}. Give its full path.")
        return self


class OperatorEntry(Section):
    """When somebody is there to answer. `start` is when a simulated bench's clock starts."""

    hours: Annotated[str, AfterValidator(lambda typed: Hours.typed(typed).text)] = Field(
        examples=["Mon-Fri 09:00-17:00"]
    )
    start: Annotated[str, AfterValidator(lambda typed: by_the_clock(moment_s(typed)))] | None = (
        Field(None, title="A simulator's clock starts on", examples=["Mon 09:00"])
    )


class ElectrodesEntry(Section):
    """How they follow a step in potential. Only the forecasts of time go by this."""

    slow_share: float | None = Field(None, ge=0, le=1, title="Slow share of a step")
    slow_tau_min: float | None = Field(None, gt=0, le=1e4, title="Its time constant")


class Served(Section):
    """Where `labemf sim` serves the clock and the operator, on this computer.

    In `real_time` the run has the real clock and a real operator, whose jobs are passed on there.
    """

    port: int = Field(gt=0, lt=65536)
    real_time: bool = False


class BenchFile(Section):
    voltmeter: MeterEntry
    monitor: MeterEntry | None = None
    bath: BathEntry
    doser: Annotated[list[DoserEntry], ONE_OR_MANY, Field(min_length=1)]
    drain: DrainEntry | None = None
    balance: BalanceEntry | None = None
    notify: Notify | None = None
    operator: OperatorEntry | None = None
    electrodes: ElectrodesEntry | None = None
    simulation: Served | None = None

    @property
    def instruments(self) -> list[Entry]:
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
    """`name` stands for the file in error messages."""
    return parse_toml(text, BenchFile, name)
