"""A whole bench made of simulators. No other module imports them."""

import dataclasses
import json
import math
import time
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from pydantic import TypeAdapter, ValidationError

import labemf_sim as sim
from labemf.bench.catalogue import MANUAL, drivers_for
from labemf.bench.prompt import Prompt
from labemf.bench.roles import role_name
from labemf.errors import InputError
from labemf.files.hours import Hours, by_the_clock, moment_s
from labemf.files.toml import located, refuse_unknown
from labemf_sim import MOST_DOSERS, Chemistry, Liquid

__all__ = ["Chemistry", "Liquid", "SimulatedBench", "Simulation"]

_KINDS = {
    "voltmeter": "meter",
    "monitor": "meter",
    "bath": "bath",
    "doser": "doser",
    "balance": "balance",
}
_FIRST_CHANNEL = {"keithley-6517": 1, "keithley-2000": 101, "keithley-2700": 101}
_GPIB_ADDRESS = 27
_NAP_S = 0.05
# With a 50 mL cylinder. Metrohm's is from its manuals, and the other is recalled.
_QUICKEST_ML_PER_MIN = {"dosimat-765": 150, "titronic": 100}
_LINGERS_S, _NIGHT_NAP_S = 60.0, 60.0  # the operator, after a job; the run, between two samples
_BY_VISA = ("keithley", "julabo")
_OWN_KEYS = {"ne-1000": "diameter_mm = 38\n", "line-meter": 'query = "?"\nresolution_mV = 0.01\n'}


def _unplugged(role: str, _name: str) -> str:
    return f'address = "{role}"\n'


@dataclasses.dataclass(frozen=True)
class Simulation(sim.CellSettings, sim.Plumbing):
    """The cell's settings, which instruments stand around it, and their chance of each fault."""

    seed: int = 0
    """The seed of every random draw. The same seed gives the same run."""
    voltmeter: str = "keithley-6517"
    """The name of the voltmeter's driver, or "manual"."""
    monitor: str = "orion-star"
    """The name of the second meter's driver, or "manual" or "none"."""
    bath: str = "julabo"
    """The name of the bath's driver, or "manual"."""
    doser: str = "titronic"
    """The name of the dosers' driver, or "manual"."""
    balance: str = "none"
    """The name of the balance's driver, or "manual" or "none"."""
    faults: dict[str, float] = dataclasses.field(default_factory=dict)
    """The chance per reply, from 0 to 1, of each of `labemf_sim.FAULT_KINDS`."""
    timeout_s: float = 2.0
    """How many seconds a driver waits for a reply."""
    doser_mL_per_min: int | None = None
    """The dosers' rate in mL/min, or None for the usual one."""
    doser_filling_s: float = 30.0
    """How many seconds a burette takes to draw its cylinder full."""
    prologix: bool = False
    """Whether the voltmeter is reached through a Prologix adapter."""
    hours: str | None = None
    """The hours that the operator keeps, as in "Mon-Fri 09:00-17:00", or None for all."""
    start: str | None = None
    """When the clock starts, as in "Tue 14:00". By default it is when the week's hours begin."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_plumbing()
        if self.layout == "automatic" and self.doser == MANUAL:
            raise ValueError("an automatic bench needs motor dosers. Leave out doser=manual.")
        if self.start_s is None and self.start is not None:
            raise ValueError("start has no effect. Add hours=09:00-17:00, or leave it out.")
        refuse_unknown(self.faults, sim.FAULT_KINDS)
        for name in ("doser_mL_per_min", "doser_filling_s"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise ValueError(f"{name} must be above zero")
        for role, kind in (_KINDS | {"drain": "doser"}).items():
            known = [*(name for name in drivers_for(kind) if name in sim.MAKERS), MANUAL]
            if role in ("monitor", "balance", "drain"):  # which a bench can do without
                known.append("none")
            refuse_unknown([getattr(self, role)], known)

    @property
    def depends_on_history(self) -> bool:
        """Whether the cell's state depends on how it was reached, as it does with a drain."""
        return super().depends_on_history or self.layout == "automatic"

    @property
    def start_s(self) -> float | None:
        """The second of the week at which its clock starts, or None without `hours`."""
        if self.hours is None:
            return None
        first_s = Hours.typed(self.hours).first_s
        return first_s if self.start is None else moment_s(self.start, first_s)

    def file_text(self, scanned: int = 0, plug_in: Callable[[str, str], str] = _unplugged) -> str:
        """Return its bench file, for a voltmeter with `scanned` further channels.

        `plug_in` is given a role and a driver, and returns the lines with their address.
        """
        text = ""
        for role, name in self._roles().items():
            table = role.partition(" ")[0]
            text += (
                "[[doser]]\n" if table == "doser" and self.layout == "automatic" else f"[{table}]\n"
            )
            text += f'driver = "{name}"\n'
            if name in sim.MAKERS:
                text += self._keys(table, name, scanned) + plug_in(role, name)
                text += f"timeout_s = {self.timeout_s}\n{_OWN_KEYS.get(name, '')}\n"
        return self._operator_and_electrodes() + text

    def _operator_and_electrodes(self) -> str:
        """As far as they differ from the usual. Of the electrodes it gives only their kind."""
        text, own, usual = "", self.spelled_out(), sim.CellSettings().spelled_out()
        if self.start_s is not None:
            start = by_the_clock(self.start_s)
            text += f'[operator]\nhours = {json.dumps(self.hours)}\nstart = "{start}"\n\n'
        keys = ("slow_share", "slow_tau_min")
        if any(getattr(own, key) != getattr(usual, key) for key in keys):
            means = "".join(f"{key} = {np.mean(getattr(own, key)):.4g}\n" for key in keys)
            text += f"[electrodes]\n{means}\n"
        return text

    def _roles(self) -> dict[str, str]:
        roles = {role: getattr(self, role) for role in _KINDS if getattr(self, role) != "none"}
        if self.layout == "automatic":
            roles |= {role_name("doser", n): self.doser for n in range(self.dosers or MOST_DOSERS)}
            roles |= {} if self.drain == "none" else {"drain": self.drain}
        return roles

    def _keys(self, table: str, name: str, scanned: int) -> str:
        keys: dict[str, Any] = {}
        if table == "voltmeter" and scanned and name in _FIRST_CHANNEL:
            keys["channels"] = [_FIRST_CHANNEL[name] + n for n in range(scanned + 1)]
        if table in ("doser", "drain"):
            quickest = _QUICKEST_ML_PER_MIN.get(name) if self.layout == "automatic" else None
            keys["rate_mL_per_min"] = self.doser_mL_per_min or quickest
        if table == "doser":
            keys["reservoir_mL"] = self.reservoir_mL
        if table == "drain":
            keys |= {"residual_mL": self.residual_mL, "waste_mL": self.waste_mL}
        return "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)

    @classmethod
    def of(cls, settings: Mapping[str, Any], place: str) -> "Simulation":
        """Check settings that were typed or stored. An `InputError` begins with `place`."""
        try:
            refuse_unknown(settings, (field.name for field in dataclasses.fields(cls)))
            return TypeAdapter(cls).validate_python(settings)
        except ValidationError as error:
            raise located(error, settings, place) from error
        except ValueError as error:
            raise InputError(f"{place}: {error}") from error


class SimulatedBench:
    """Serves the instruments that `file_text` describes, and is their clock and operator.

    `ledger` has the true volume of each addition by the doser, and `on_addition` is told it.
    `speed` gives how many times faster than real time its clock may go.
    `scanned` is the number of further channels that the voltmeter reads.
    With `pty` the instruments are on pseudo-terminals. With `real_time` its clock is the real
    one, and replies take their time; that is for a run in another process.
    `filling_mL` tells an automatic bench how deep the electrodes hang.
    """

    def __init__(
        self,
        chemistry: Chemistry,
        simulation: Simulation,
        scanned: int = 0,
        pty: bool = False,
        real_time: bool = False,
        filling_mL: float = 200.0,
    ) -> None:
        self._pty, self._real_time = pty, real_time
        self.simulation = simulation
        self.speed: Callable[[], float] = lambda: math.inf
        self._due_s = 0.0  # in wall time
        self._last_job_s = 0.0
        self.ledger: list[float] = []
        self.on_addition: Callable[[float], None] = self.ledger.append
        self._rig = sim.Rig(chemistry, simulation, simulation.seed, lambda mL: self.on_addition(mL))
        self._rig.piston.filling_s = simulation.doser_filling_s
        if simulation.layout == "automatic":
            self._rig.plumb(simulation, filling_mL)
        self.cell, self.drain = self._rig.cell, self._rig.drain
        self._server = sim.Server(self._rig.clock if real_time else None)
        self.instruments: dict[str, sim.Instrument] = {}
        self.faults: dict[str, sim.Faults] = {}
        self.file_text = simulation.file_text(scanned, self._plug_in)

    def _plug_in(self, role: str, name: str) -> str:
        """Make the instrument. Returns the lines of a bench file that reach it."""
        rates, (table, _, number) = self.simulation.faults, role.partition(" ")
        if number or role == "drain":
            made = self._rig.make_doser(name, rates, int(number) - 1 if number else None)
        else:
            made = self._rig.make(name, rates)
        self.instruments[role], self.faults[role] = made
        instrument, keys = self.instruments[role], ""
        if role == "voltmeter" and self.simulation.prologix:
            instrument = sim.Prologix({_GPIB_ADDRESS: instrument})
            keys = f"prologix = {_GPIB_ADDRESS}\n"
        served: sim.Instrument | sim.SlowLine = instrument
        if self._real_time:
            baud_rate = drivers_for(_KINDS.get(table, "doser"))[name].port.baud_rate
            integrates = name.startswith("keithley")
            served = sim.SlowLine(instrument, self._rig.clock, baud_rate, integrates)
        if self._pty:  # which refuses any other framing
            path = self._server.plug_into_terminal(served)
            return f'{keys}address = "{path}"\ndata_bits = 8\nparity = "none"\n'
        port = self._server.plug_in(served)
        if name.startswith(_BY_VISA):
            return f'{keys}address = "TCPIP::127.0.0.1::{port}::SOCKET"\nvisa_library = "@py"\n'
        return f'{keys}address = "socket://127.0.0.1:{port}"\n'

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._server.close()

    def serve_clock_and_operator(self) -> str:
        """Serve the clock and the operator too, and return a bench file for another process."""
        text = f"{self.file_text}\n[simulation]\nport = {self._server.plug_in(_Desk(self))}\n"
        return f"{text}real_time = true\n" if self._real_time else text

    def now_s(self) -> float:
        """Return the simulated time in seconds."""
        return self._rig.clock.now_s

    @property
    def longest_nap_s(self) -> float:
        """The simulated seconds that may pass between two looks at the stop button."""
        return _NAP_S * self.speed()

    def sleep(self, seconds: float) -> None:
        """Move the simulated clock on, no faster than `speed` allows."""
        if math.isfinite(speed := self.speed()):
            self._due_s = max(self._due_s, time.monotonic() - _NAP_S) + seconds / speed
            time.sleep(max(0, self._due_s - time.monotonic()))
        with self._server.paused():
            self._rig.clock.advance(seconds)

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None] | None = None) -> float | None:
        """Do the job as an operator who keeps the hours would, and return the answer."""
        self._await_operator(meanwhile)
        answer = self._answer(prompt)
        self._last_job_s = self.now_s()
        return answer

    def _await_operator(self, meanwhile: Callable[[], None] | None) -> None:
        """One who keeps hours is there at the start, and sees a visit through."""
        hours, start_s = self.simulation.hours, self.simulation.start_s
        is_still_there = self.now_s() <= self._last_job_s + _LINGERS_S
        if hours is None or start_s is None or is_still_there or self._real_time:
            return
        back_s = self.now_s() + Hours.typed(hours).wait_s(start_s + self.now_s())
        while self.now_s() < back_s:
            if meanwhile:
                meanwhile()
            self.sleep(max(0.0, min(back_s - self.now_s(), _NIGHT_NAP_S, self.longest_nap_s)))

    def _answer(self, prompt: Prompt) -> float | None:
        liquid = _label(prompt)
        with self._server.paused():
            if keys := list(prompt.choices):
                return keys.index(self._rig.choose(keys, prompt.molality, prompt.in_cell_mL)) + 1
            done = self._rig.do(
                prompt.job, prompt.amount, prompt.unit, liquid, prompt.in_cell_mL, prompt.doser
            )
        return None if prompt.weighed else done

    def redo(self, prompt: Prompt, at_s: float) -> None:
        """Do again what was finished at that time, to bring a new cell to an old one's state."""
        with self._server.paused():
            self._rig.clock.advance(at_s - self.now_s())
            self._rig.redo(prompt.job, prompt.amount, prompt.unit, _label(prompt), prompt.doser)

    def dose_again(self, prompt: Prompt, at_s: float) -> None:
        """Repeat an addition that the prompt's doser finished at that time."""
        with self._server.paused():
            self._rig.clock.advance(at_s - self.now_s())
            self._rig.deliver_from(prompt.doser, _label(prompt), prompt.amount or 0.0)

    def drain_again(self, at_s: float) -> None:
        """Repeat a draining that ended at that time. Any blockage has been cleared since."""
        assert self.drain is not None
        with self._server.paused():
            self._rig.clock.advance(at_s - self.now_s())
            if self.drain.passes_mL < self.cell.volume_mL:
                self.drain.clear()
            self._rig.draw(self.cell.volume_mL)


def _label(prompt: Prompt) -> Liquid:
    return Liquid(prompt.molality, prompt.density_g_per_mL, prompt.solvent)


class _Desk(sim.Instrument):
    """The other end of `RemoteSimulation`."""

    command_ends = b"\n"

    def __init__(self, bench: SimulatedBench) -> None:
        super().__init__()
        self._bench = bench

    def execute(self, command: str) -> str | None:
        try:
            request = json.loads(command)
            answer = self._bench.ask(Prompt(**request["ask"])) if "ask" in request else None
            self._bench.sleep(request.get("sleep", 0))
        except (ValueError, TypeError, AttributeError):
            return None
        return json.dumps({"now_s": self._bench.now_s(), "answer": answer})
