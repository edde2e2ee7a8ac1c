"""A whole bench made of simulators. No other module imports them."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self

from pydantic import TypeAdapter, ValidationError

import labemf_sim as sim
from labemf.bench.roles import Prompt
from labemf.errors import InputError
from labemf.files.toml import describe, refuse_unknown
from labemf_sim import Chemistry

__all__ = ["Chemistry", "SimulatedBench", "Simulation"]

_OPERATOR_TAKES_S = {"thermostat": 2400.0, "prime": 120.0, "fill": 120.0, "add": 20.0}


@dataclasses.dataclass(frozen=True)
class Simulation(sim.CellSettings):
    """The cell's settings, and which instruments stand around it."""

    seed: int = 0
    voltmeter: Literal["keithley-6517", "orion-star"] = "keithley-6517"
    bath: Literal["julabo", "manual"] = "julabo"
    doser: Literal["titronic", "manual"] = "titronic"

    @classmethod
    def of(cls, settings: Mapping[str, Any], place: str) -> "Simulation":
        try:
            refuse_unknown(settings, (field.name for field in dataclasses.fields(cls)))
            return TypeAdapter(cls).validate_python(settings)
        except ValidationError as error:
            raise InputError(describe(error, settings, place)) from error
        except ValueError as error:
            raise InputError(f"{place}: {error}") from error


class SimulatedBench:
    """Serves the instruments that `file_text` describes, and is their clock and operator."""

    longest_nap_s = math.inf

    def __init__(self, chemistry: Chemistry, simulation: Simulation) -> None:
        self._clock = clock = sim.Clock()
        self.cell = cell = sim.Cell(chemistry, clock, simulation, simulation.seed)
        self.ledger: list[float] = []
        """The true volume of each addition by the doser."""
        self._in_burette: sim.Liquid | None = None

        def orion() -> sim.Instrument:
            return sim.OrionStar(cell.potential_mV, lambda: cell.thermostat.cell_C, clock)

        makers: dict[str, Callable[[], sim.Instrument]] = {
            "keithley-6517": lambda: sim.Keithley6517(cell.potential_mV, clock),
            "orion-star": orion,
            "julabo": lambda: sim.Julabo(cell.thermostat),
            "titronic": lambda: sim.Titronic(sim.Piston(self._deliver, clock)),
        }
        drivers = {
            "voltmeter": simulation.voltmeter,
            "monitor": "orion-star",
            "bath": simulation.bath,
            "doser": simulation.doser,
        }
        self._server = sim.Server()
        self.instruments = {
            role: makers[name]() for role, name in drivers.items() if name in makers
        }
        self.file_text = ""
        for role, name in drivers.items():
            self.file_text += f'[{role}]\ndriver = "{name}"\n'
            if role in self.instruments:
                port = self._server.plug_in(self.instruments[role])
                by_visa = name in ("keithley-6517", "julabo")
                address = (
                    f"TCPIP::127.0.0.1::{port}::SOCKET" if by_visa else f"socket://127.0.0.1:{port}"
                )
                self.file_text += f'address = "{address}"\nvisa_library = "@py"\n\n'

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._server.close()

    def now_s(self) -> float:
        return self._clock.now_s

    def sleep(self, seconds: float) -> None:
        with self._server.paused():
            self._clock.advance(seconds)

    def ask(self, prompt: Prompt) -> float | None:
        liquid = sim.Liquid(prompt.molality, prompt.density_g_per_mL)
        with self._server.paused():
            if prompt.job == "thermostat":
                self.cell.thermostat.aim_at(prompt.amount)
            self._clock.advance(_OPERATOR_TAKES_S[prompt.job])
            if prompt.job == "prime":
                self._in_burette = liquid
            elif prompt.job in ("fill", "add") and prompt.amount:
                self.cell.add(liquid, prompt.amount, refill=prompt.job == "fill")
        return prompt.amount

    def _deliver(self, volume_mL: float) -> None:
        if self._in_burette:  # a burette that was never primed pushes air
            self.ledger.append(self.cell.add(self._in_burette, volume_mL))
