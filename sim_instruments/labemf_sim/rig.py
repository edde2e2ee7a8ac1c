"""A cell with instruments around it, and a person who does as asked."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random

from labemf_sim import balances, baths, dosimat, keithley_others, keysight, text_meters
from labemf_sim.cell import Cell, Chemistry, Liquid
from labemf_sim.clock import Clock
from labemf_sim.drain import Drain
from labemf_sim.faults import Faults
from labemf_sim.instrument import Instrument
from labemf_sim.julabo import Julabo
from labemf_sim.keithley_6517 import Keithley6517
from labemf_sim.ne1000 import NE1000
from labemf_sim.orion_star import OrionStar
from labemf_sim.piston import Piston
from labemf_sim.plumbing import Plumbing
from labemf_sim.settings import CellSettings
from labemf_sim.titronic import Titronic

_AIR_G_PER_ML, _STEEL_G_PER_ML = 0.0012, 8.0  # a balance is adjusted with steel weights, in air
_SAME_BY_EYE = 0.005  # relative; a balance and a counter differ by less
_TRACE = 0.001  # of all solutes; the operator overlooks less
_NOTHING_ML = 1e-9
_METROHM_FILLING_S = 23.0  # at the highest rate, by the manual of the 799 Titrino
_FLOATING_MV = 400.0  # the scatter of the readings from bare electrodes
_OPEN_INPUT_MV = 1e9  # beyond the range of any meter
_OVERFLOW_LASTS_S, _ALARM_LASTS_S = 20, 60
# What stands on the balance at first: one bottle of titrant, or an automatic bench's reservoirs.
_BOTTLE_G, _RESERVOIRS_G = 5000.0, 30_000.0
_OTHER_JOB_S = 10.0
_JOB_S = {
    "thermostat": 2400.0,
    "prime": 120.0,
    "fill": 120.0,
    "empty": 120.0,
    "restock": 120.0,
    "add": 20.0,
    "read": 2700.0,
}


class Rig:
    """A simulated cell, with the instruments around it and the operator's hands.

    `on_addition` is told the true volume of each addition by a doser, in mL.
    """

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
        self.on_balance_g = _BOTTLE_G
        self._in_dosers: dict[int, Liquid] = {}
        self._plumbing: Plumbing | None = None
        self.drain: Drain | None = None
        self._carry_over_mL = settings.spelled_out().carry_over_mL
        self._drawn_mL: dict[int, float] = defaultdict(float)
        self._lasts_mL = math.inf
        self._scatter, self._floating = Random(f"{seed} doses"), Random(f"{seed} floating")
        self._molar_mass = chemistry.molar_mass_g_per_mol
        self._poured: list[tuple[Liquid, float]] = []  # since the refill: labels and mL
        self._open_until_s = -math.inf

    def plumb(self, plumbing: Plumbing, filling_mL: float) -> None:
        """Give it the errors of an automatic bench, and a drain. A filling has that volume."""
        self._plumbing, self.on_balance_g = plumbing, _RESERVOIRS_G
        self._lasts_mL = plumbing.runs_dry_after_mL or plumbing.reservoir_mL or math.inf
        self.cell.filling_mL = filling_mL
        self.cell.covering_mL = plumbing.covering_share * filling_mL
        self.drain = Drain(self.cell, plumbing, self._carry_over_mL, self._seed)
        self.cell.drain_to(0.0)

    def make_doser(
        self, name: str, rates: Mapping[str, float], index: int | None
    ) -> tuple[Instrument, Faults]:
        """Make a further doser with a piston of its own. Without an index it is the drain."""
        first = self.piston
        self.piston = Piston(
            self.draw if index is None else partial(self._dose, index=index), self.clock
        )
        self.piston.filling_s = _METROHM_FILLING_S if name == "dosimat-765" else first.filling_s
        instrument = MAKERS[name](self)
        self.piston = first
        if isinstance(instrument, Titronic):
            instrument.serial += "D" if index is None else str(index)
        return instrument, Faults(instrument, rates, f"{self._seed} {name} {index}", {})

    def draw(self, volume_mL: float) -> None:
        """The drain's doser has moved that much."""
        assert self.drain is not None and self._plumbing is not None
        before_mL = self.cell.volume_mL
        self.drain.draw(volume_mL)
        share = self.cell.volume_mL / before_mL if before_mL else 0.0
        if self.drain.has_emptied and self._poured:  # the operator takes the residual on trust
            share = min(1.0, self._plumbing.residual_mL / self._in_cell_mL)
        self._poured = [
            (label, share * mL) for label, mL in self._poured if share * mL > _NOTHING_ML
        ]

    def make(self, name: str, rates: Mapping[str, float]) -> tuple[Instrument, Faults]:
        """Make the instrument of that name in `MAKERS`, with these chances of faults per reply."""
        instrument = MAKERS[name](self)
        troubles = {"overflow": self._open_input}
        if isinstance(instrument, baths.Bath):
            troubles = {"alarm": partial(self._raise_alarm, instrument)}
        return instrument, Faults(instrument, rates, f"{self._seed} {name}", troubles)

    def input_mV(self, channel: int = 0) -> float:
        """Return the mV at a meter's input on that channel, which may be open or floating."""
        is_open = self.clock.now_s < self._open_until_s or channel >= len(self.cell.pairs)
        if is_open:
            return _OPEN_INPUT_MV
        if self.cell.covering_mL and self.cell.is_bare:  # assumed: the open input floats about
            return self._floating.gauss(0, _FLOATING_MV)
        return self.cell.potential_mV(channel)

    def probe_C(self) -> float:
        """Return the cell's true temperature, in °C."""
        return self.cell.thermostat.cell_C

    def do(
        self,
        job: str,
        amount: float | None,
        unit: str,
        liquid: Liquid,
        in_cell_mL: float,
        doser: int = 0,
    ) -> float | None:
        """Do a job of the operator's, taking its time, and return the answer.

        `in_cell_mL` is what the asker believes the cell to hold.
        """
        if job == "thermostat":
            self.cell.thermostat.aim_at(amount)
        self.clock.advance(_JOB_S.get(job, _OTHER_JOB_S))
        self._handle(job, amount, unit, liquid, doser)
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
        if "cleared" in choices and self.drain:
            self.drain.clear()
            return "cleared"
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
        trace = _TRACE * sum(moles.values())
        return all(
            math.isclose(
                mol, solvent_kg * molality.get(salt, 0.0), rel_tol=_SAME_BY_EYE, abs_tol=trace
            )
            for salt, mol in moles.items()
        )

    def redo(
        self, job: str, amount: float | None, unit: str, liquid: Liquid, doser: int = 0
    ) -> None:
        """A job that was done before, and so takes no time."""
        if job == "thermostat":
            self.cell.thermostat.aim_at(amount)
        self._handle(job, amount, unit, liquid, doser)

    def _handle(
        self, job: str, amount: float | None, unit: str, liquid: Liquid, doser: int
    ) -> None:
        if job == "prime":
            self._in_dosers[doser], self._drawn_mL[doser] = liquid, 0.0
        elif job == "restock" and self.drain and self._plumbing:
            if any(mL >= self._lasts_mL for mL in self._drawn_mL.values()):
                self._lasts_mL = self._plumbing.reservoir_mL or math.inf
            self._drawn_mL.clear()
            self.drain.in_bottle_mL = 0.0
        elif job == "empty":
            self.cell.drain_to()
            self._poured = []
        elif job in ("fill", "add") and amount:
            self._pour(liquid, amount, unit, refill=job == "fill")

    def _dose(self, volume_mL: float, index: int = 0) -> None:
        volume_mL = min(volume_mL, self._lasts_mL - self._drawn_mL[index])
        if index in self._in_dosers and volume_mL > 0:  # or else it pushes air
            self._drawn_mL[index] += volume_mL
            self._on_addition(self.deliver_from(index, self._in_dosers[index], volume_mL))

    def deliver_from(self, index: int, label: Liquid, volume_mL: float) -> float:
        """Pour as that doser does, with its errors, and return the true mL.

        `on_addition` is not told.
        """
        if not (plumbing := self._plumbing):
            return self._pour(label, volume_mL)
        calibration = Random(f"{self._seed} doser {index}").gauss(1, plumbing.doser_error)
        off_mL = self._scatter.gauss(calibration * volume_mL, plumbing.dose_scatter_mL)
        true_mL = self._pour(label, max(off_mL, _NOTHING_ML))
        self._poured[-1] = label, volume_mL
        return true_mL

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
        self._open_until_s = self.clock.now_s + _OVERFLOW_LASTS_S

    def _raise_alarm(self, bath: baths.Bath) -> None:
        bath.alarm = True
        self.clock.after(_ALARM_LASTS_S, lambda: setattr(bath, "alarm", False))


def _apparent_g_per_mL(liquid: Liquid) -> float:
    return (liquid.density_g_per_mL - _AIR_G_PER_ML) / (1 - _AIR_G_PER_ML / _STEEL_G_PER_ML)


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
"""A function that makes each simulated instrument from the `Rig`, by its driver's name.

Another package adds its simulator here, under the name of its driver, when that driver is imported.
"""
