"""What a run's own points lead it to expect of the cell. This is what the witness goes by."""

import dataclasses
import math

from labemf.acquisition import Journal
from labemf.acquisition.run import Expectation
from labemf.analysis import Reading
from labemf.analysis.prediction import MOST_REMEMBERED, predict
from labemf.equilibrium import State
from labemf.equilibrium.heading import Expected, still_to_relax_mV, u_for_a_step_mV
from labemf.runs.journal_readings import JournalReadings

_U_BASELINE_MV = 0.1  # of a single reading of a cell that has stood for some minutes


class Expecting:
    """Called with the bench time, it says what the cell should read if the journal is right."""

    def __init__(self, journal: Journal) -> None:
        self._run = JournalReadings(journal)

    def __call__(self, time_s: float) -> Expectation | None:
        """Return what the cell should read at that bench time, or None if nothing tells."""
        self._run.catch_up()
        now = self._run.in_the_cell(time_s)
        return expectation(self._run, now, before=self._run.progress.step) if now else None


def expectation(run: JournalReadings, now: Reading, before: int) -> Expectation | None:
    """Return what the solution of `now` should read, from all that was read before that step."""
    basis, measured = _basis(run, before), run.progress.measured.values()
    surprises = [one.number for one in measured if one.record.state is State.UNEXPECTED]
    surprises += [-step for step in run.baselines]
    if not (found := predict(basis, now, surprises)):
        return None
    potentials = [Expected(E_mV, found.u_mV) for E_mV in found.potentials_mV]
    # A wrong stock can stay within bounds at each step, and only show over the whole filling.
    inner = [r.number for r in basis if r.filling == now.filling and r.excluded is None][1:]
    if inner and len(potentials) == 1 and not set(inner) & set(surprises):
        whole = predict([r for r in basis if r.number not in inner], now, surprises)
        if whole and len(whole.potentials_mV) == 1:
            also = Expected(whole.potentials_mV[0], whole.u_mV)
            potentials = [dataclasses.replace(potentials[0], also=also)]
    suspects = tuple(one.record.step for one in measured if one.number in found.unconfirmed)
    return Expectation(potentials, found.last_mV, suspects)


def _basis(run: JournalReadings, before: int) -> list[Reading]:
    """The latest points and baselines, in order. A baseline's number is minus its step."""
    known: dict[float, Reading] = {
        step - 0.5: dataclasses.replace(reading, u_E_mV=_U_BASELINE_MV, number=-step)
        for step, reading in run.baselines.items()
    }
    known.update(run.by_step.items())
    steps = sorted(step for step in known if step < before)[-MOST_REMEMBERED:]
    return [_as_at_equilibrium(known[step], run.protocol.equilibrium.learn) for step in steps]


def _as_at_equilibrium(reading: Reading, learns: bool) -> Reading:
    """One that was still moving is that much more uncertain."""
    drift, limit = reading.drift_mV_per_min or 0, (reading.rule or {}).get("drift_mV_per_min", 0)
    if reading.settled and abs(drift) <= limit:
        if not (learns and limit and reading.u_E_mV):
            return reading
        u_mV = u_for_a_step_mV(reading.u_E_mV, reading.u_relaxation_mV, limit)
        return dataclasses.replace(reading, u_E_mV=u_mV)
    left_mV = still_to_relax_mV(drift, reading.wait_s or 0)
    return dataclasses.replace(reading, u_E_mV=math.hypot(reading.u_E_mV or 0, left_mV))
