"""A cell with instruments around it, and a person who does as asked."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from labemf_sim import balances, baths, dosimat, keithley_others, keysight, text_meters
from labemf_sim.cell import Cell, Chemistry, Liquid
from labemf_sim.clock import Clock
from labemf_sim.faults import Faults
from labemf_sim.instrument import Instrument
from labemf_sim.julabo import Julabo
from labemf_sim.keithley_6517 import Keithley6517
from labemf_sim.ne1000 import NE1000
from labemf_sim.orion_star import OrionStar
from labemf_sim.piston import Piston
from labemf_sim.settings import CellSettings
from labemf_sim.titronic import Titronic

_AIR, _WEIGHTS = 0.0012, 8.0  # g/mL
_SAME_BY_EYE = 0.005  # relative; a balance and a counter differ by less
_JOB_S = {"thermostat": 2400.0, "prime": 120.0, "fill": 120.0, "add": 20.0, "read": 2700.0}


class Rig:
    """`on_addition` is told the true volume of each addition by the doser."""

    def __init__(
        self,
        chemistry: Chemistry,
        settings: CellSettings,
        seed: int,
        on_addition: Callable[[float], None],
    ) -> None:
        self.clock, self._seed, self._on_addition = Clock(), seed, on_addition
        self.cell = Cell(chemistry, self.clock, settings, seed)
        self._true_liquid = chemistry.true_liquid
        self.piston = Piston(self._dose, self.clock)
        self.on_balance_g = 5000.0  # the titrant's bottle
        self._in_burette: Liquid | None = None
        self._molar_mass = chemistry.molar_mass_g_per_mol
        self._poured: list[tuple[Liquid, float]] = []  # since the refill: labels and mL
        self._open_until_s = -math.inf

    def make(self, name: str, rates: Mapping[str, float]) -> tuple[Instrument, Faults]:
        instrument = MAKERS[name](self)
        troubles = {"overflow": self._open_input}
        if isinstance(instrument, baths.Bath):
            troubles = {"alarm": partial(self._raise_alarm, instrument)}
        return instrument, Faults(instrument, rates, f"{self._seed} {name}", troubles)

    def input_mV(self, channel: int = 0) -> float:
        is_open = self.clock.now_s < self._open_until_s or channel >= len(self.cell.pairs)
        return 1e9 if is_open else self.cell.potential_mV(channel)

    def probe_C(self) -> float:
        return self.cell.thermostat.cell_C

    def do(
        self, job: str, amount: float | None, unit: str, liquid: Liquid, in_cell_mL: float
    ) -> float | None:
        """The operator's part. `in_cell_mL` is what the asker believes the cell to hold."""
        if job == "thermostat":
            self.cell.thermostat.aim_at(amount)
        self.clock.advance(_JOB_S.get(job, 10.0))
        self._handle(job, amount, unit, liquid)
        per_mL = _apparent_g_per_mL(liquid) if unit == "g" else 1.0
        answers: dict[str, Callable[[], float]] = {
            "recall": lambda: round((self._in_cell_mL - in_cell_mL) * per_mL, 6),
            "read": lambda: round(self.cell.potential_mV(), 1),
            "thermometer": lambda: round(self.probe_C(), 1),
            "weigh": lambda: round(self.on_balance_g, 3),
        }
        return answers[job]() if job in answers else amount

    def choose(self, choices: Sequence[str], molality: Mapping[str, float], mL: float) -> str:
        """The operator saw all that went in, and compares it with what the asker believes.

        If that is wrong in a way that no choice puts right, the answer is the last: to stop.
        """
        surplus_mL, agrees = self._in_cell_mL - mL, self._holds(molality)
        as_believed = agrees and abs(surplus_mL) <= _SAME_BY_EYE * mL
        true = {
            "go on": True,
            "as planned": agrees,
            "elsewhere": as_believed,
            "into the cell": surplus_mL > 0,
        }
        return next((choice for choice in choices if true.get(choice)), choices[-1])

    @property
    def _in_cell_mL(self) -> float:
        return sum(mL for _, mL in self._poured)

    def _holds(self, molality: Mapping[str, float]) -> bool:
        """Whether the labels of what was poured add up to these molalities."""
        moles: dict[str, float] = dict.fromkeys(molality, 0.0)
        solvent_kg = 0.0
        for label, mL in self._poured:
            salts_g = sum(m * self._molar_mass(salt) for salt, m in label.molality.items())
            kg = mL * label.density_g_per_mL / (1000 + salts_g)
            solvent_kg += kg
            for salt, m in label.molality.items():
                moles[salt] = moles.get(salt, 0.0) + kg * m
        return all(
            math.isclose(mol, solvent_kg * molality.get(salt, 0.0), rel_tol=_SAME_BY_EYE)
            for salt, mol in moles.items()
        )

    def redo(self, job: str, amount: float | None, unit: str, liquid: Liquid) -> None:
        """A job that was done before, and so takes no time."""
        if job == "thermostat":
            self.cell.thermostat.aim_at(amount)
        self._handle(job, amount, unit, liquid)

    def _handle(self, job: str, amount: float | None, unit: str, liquid: Liquid) -> None:
        if job == "prime":
            self._in_burette = liquid
        elif job in ("fill", "add") and amount:
            self._pour(liquid, amount, unit, refill=job == "fill")

    def _dose(self, volume_mL: float) -> None:
        if self._in_burette:  # a burette that was never primed pushes air
            self._on_addition(self._pour(self._in_burette, volume_mL))

    def _pour(self, label: Liquid, amount: float, unit: str = "mL", refill: bool = False) -> float:
        true_g_per_mL = _apparent_g_per_mL(self._true_liquid(label))
        volume_mL = believed_mL = amount
        if unit == "g":
            volume_mL = amount / true_g_per_mL
            believed_mL = amount / _apparent_g_per_mL(label)
        self._poured = [*([] if refill else self._poured), (label, believed_mL)]
        true_mL = self.cell.add(label, volume_mL, refill=refill)
        self.on_balance_g -= 0 if refill else true_mL * true_g_per_mL
        return true_mL

    def _open_input(self) -> None:
        self._open_until_s = self.clock.now_s + 20

    def _raise_alarm(self, bath: baths.Bath) -> None:
        bath.alarm = True
        self.clock.after(60, lambda: setattr(bath, "alarm", False))


def _apparent_g_per_mL(liquid: Liquid) -> float:
    return (liquid.density_g_per_mL - _AIR) / (1 - _AIR / _WEIGHTS)


MAKERS: dict[str, Callable[[Rig], Instrument]] = {
    "keithley-6517": lambda rig: Keithley6517(rig.input_mV, rig.clock),
    "keithley-6514": lambda rig: keithley_others.Keithley6514(rig.input_mV, rig.clock),
    "keithley-617": lambda rig: keithley_others.Keithley617(rig.input_mV),
    # Stored rehearsals know this one as a 2700. Like a 2000, it starts with bare numbers.
    "keithley-2000": lambda rig: keithley_others.Keithley2700(rig.input_mV, elements="READ"),
    "keithley-2700": lambda rig: keithley_others.Keithley2700(rig.input_mV),
    "keysight-34401a": lambda rig: keysight.Keysight34401A(rig.input_mV),
    "metrohm-780": lambda rig: text_meters.Metrohm780(rig.input_mV, rig.probe_C, 780),
    "metrohm-781": lambda rig: text_meters.Metrohm780(rig.input_mV, rig.probe_C, 781),
    "orion-star": lambda rig: OrionStar(rig.input_mV, rig.probe_C, rig.clock),
    "orion-versa-star": lambda rig: OrionStar(rig.input_mV, rig.probe_C, rig.clock, versa=True),
    "orion-5-star": lambda rig: text_meters.Orion5Star(rig.input_mV, rig.probe_C),
    "line-meter": lambda rig: text_meters.LineMeter(rig.input_mV),
    "julabo": lambda rig: Julabo(rig.cell.thermostat),
    "lauda": lambda rig: baths.Lauda(rig.cell.thermostat),
    "haake-phoenix": lambda rig: baths.HaakePhoenix(rig.cell.thermostat),
    "huber": lambda rig: baths.Huber(rig.cell.thermostat),
    "neslab-rte": lambda rig: baths.NeslabRte(rig.cell.thermostat),
    "polyscience": lambda rig: baths.PolyScience(rig.cell.thermostat),
    "titronic": lambda rig: Titronic(rig.piston),
    "ne-1000": lambda rig: NE1000(rig.piston),
    "dosimat-765": lambda rig: dosimat.Dosimat765(rig.piston),
    "mt-sics": lambda rig: balances.MtSics(lambda: rig.on_balance_g),
    "sbi": lambda rig: balances.Sbi(lambda: rig.on_balance_g),
}
