"""A run's results: those of its readings, and what only its journal knows."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from labemf import analysis, thermo
from labemf.acquisition import Journal, events
from labemf.acquisition.remarks import warning_in
from labemf.analysis import Harned, Reduced, Results, Settings
from labemf.runs.interruptions import Interruption
from labemf.runs.journal_readings import JournalReadings

_BRIEF_S = 60.0  # a shorter stop or pause does nothing to a cell, and is listed without a warning


@dataclass(frozen=True, kw_only=True)
class RunResult(Results):
    """The results of a run's points, with the run's own history."""

    id: str
    """The run's UUID, by which the library knows it."""
    provenance: dict[str, Any]
    """When the run began, and its protocol, extensions, instruments and software."""
    folder: Path
    """The run's folder."""
    complete: bool
    """Whether every step is done."""
    stop_reason: str | None
    """Why the run stopped, or None if it is complete or no stop is on record."""
    bench_time_s: float
    """The seconds that it has run, without the time of stops."""
    samples: int
    """How many readings of the voltmeter the journal holds."""
    notes: list[events.Noted]
    """The operator's notes, the oldest first."""
    truths: list[events.Truth]
    """The simulator's values for each point. It is empty for a real run."""
    interruptions: list[Interruption] = field(default_factory=list)
    """The run's stops, pauses, faults and long waits, and the computer's sleeps."""
    changes: list[events.Replanned | events.Adjusted] = field(default_factory=list)
    """The changes that were made to its plan and its settings."""
    visits: int = 0
    """How often the operator has had to come: for the plan's steps, and for anything else."""

    def truth_of(self, point: Reduced) -> events.Truth | None:
        """Return what was really in the simulated cell at that point, if that is known."""
        return self._truths_by_time.get(point.reading.time_s)

    @cached_property
    def _truths_by_time(self) -> dict[float | None, events.Truth]:
        return {truth.time_s: truth for truth in self.truths}

    def true_ln_gamma(self, point: Reduced) -> float | None:
        """Return the simulator's ln γ± at that point, or None if that is not known."""
        truth = self.truth_of(point)
        return truth.ln_gamma if truth else None

    def true_alpha(self, result: Harned) -> float | None:
        """Return Harned's α in kg/mol from the simulator's values at the same points.

        Returns None if too few of them are known.
        """
        used = [point for point in result.points if point.reading.used]
        truths = [truth for point in used if (truth := self.truth_of(point))]
        if len(truths) < max(3, len(used) - 1):  # a kill can cost a point its truth
            return None
        second = [truth.molality.get(result.second_salt, 0.0) for truth in truths]
        I2 = thermo.ionic_strength({result.second_salt: second})
        return -float(np.polyfit(I2, [truth.ln_gamma for truth in truths], 1)[0])

    def point_as_json(self, point: Reduced) -> dict[str, Any]:
        """Return one point in plain JSON types, with the simulator's values if there are any."""
        keys, truth = point.as_json(), self.truth_of(point)
        if truth:
            keys |= {"true_ln_gamma": truth.ln_gamma, "true_molality": truth.molality}
        return keys

    def as_json(self) -> dict[str, Any]:
        """Return the results in plain JSON types."""
        keys = super().as_json()
        for result, own in zip(self.harned, keys["harned"], strict=True):
            if (alpha := self.true_alpha(result)) is not None:
                own["true_alpha"] = alpha
        return keys | {
            "status": "complete" if self.complete else "stopped",
            "stop_reason": self.stop_reason,
            "folder": str(self.folder),
            "id": self.id,
            "provenance": self.provenance,
            "bench_time_s": self.bench_time_s,
            "samples": self.samples,
            "visits": self.visits,
            "notes": [{"time_s": note.time_s, "text": note.text} for note in self.notes],
            "changes": [
                {"time_s": one.time_s, "reason": one.reason, "text": warning_in(one)}
                for one in self.changes
            ],
            "interruptions": [asdict(one) | {"text": str(one)} for one in self.interruptions],
        }


def analyse(
    folder: str | Path, settings: Settings | None = None, *, correct_drift: bool = False
) -> RunResult:
    """Work out the results of the run in that folder, whether it is finished or not.

    `correct_drift` switches on the setting of that name.
    """
    settings = settings or Settings()
    if correct_drift:
        settings = replace(settings, correct_drift=True)
    with Journal.open(Path(folder)) as journal:
        run = JournalReadings(journal)
        return with_journal(analysis.analyse(run.catch_up(), settings), run)


def with_journal(results: Results, run: JournalReadings) -> RunResult:
    """The results of a run's readings, with the run's own history."""
    journal, records, complete = run.journal, run.records, run.progress.complete
    header, protocol = journal.header, run.protocol
    warnings = _warnings_in(records) + _of_breaks(run.interruptions.found) + results.warnings
    in_a_mixed_solvent = any(point.reading.solvent.mass_fraction for point in results.points)
    if header.simulated and (protocol.neutral or in_a_mixed_solvent):
        warnings.append("The simulator's neutral solutes and mixed solvents are synthetic.")
    stops = [record.reason for record in records if isinstance(record, events.Stopped)]
    connections = (record for record in records if isinstance(record, events.Connected))
    changes = [
        record for record in records if isinstance(record, events.Replanned | events.Adjusted)
    ]
    of_readings = {one.name: getattr(results, one.name) for one in fields(Results)}
    of_readings |= {
        "title": protocol.title,
        "salt": protocol.cell.salt,
        "simulated": header.simulated,
        "model": _with_the_rest(results.model, header.parameters),
        "warnings": list(dict.fromkeys(warnings)),
    }
    return RunResult(
        **of_readings,
        id=header.id,
        provenance={
            "started_utc": header.started_utc,
            "protocol": header.protocol_text,
            "instruments": next((one.instruments for one in connections), {}),
            "extensions": [
                r.protocol_text
                for r in changes
                if isinstance(r, events.Replanned) and r.protocol_text
            ],
            "versions": header.versions,
        },
        folder=journal.folder,
        complete=complete,
        stop_reason=stops[-1] if stops and not complete else None,
        bench_time_s=journal.last_time_s(),
        samples=journal.sample_count(),
        notes=[record for record in records if isinstance(record, events.Noted)],
        truths=[record for record in records if isinstance(record, events.Truth)],
        changes=changes,
        interruptions=list(run.interruptions.found),
        visits=header.equipment.visits(run.progress.plan.steps[: run.progress.step])
        + _unplanned_visits(records),
    )


def _unplanned_visits(records: Sequence[events.Record]) -> int:
    """To resume the run, or to answer a question that it could not settle by itself."""
    resumed = sum(isinstance(record, events.Connected) for record in records[1:] if record.step)
    asked = sum(isinstance(r, events.Doubted | events.Blocked | events.WentOn) for r in records)
    restocked = sum(
        isinstance(record, events.Restocked) and not record.planned for record in records
    )
    unasked = sum(
        isinstance(before, events.Doubted) and bool(getattr(after, "own_repeat", None))
        for before, after in pairwise(records)
    )
    return resumed + asked + restocked - unasked


def _with_the_rest(model: thermo.Model, parameters: Sequence[thermo.Parameter]) -> thermo.Model:
    """Readings carry only those of the run's parameters that bear on them."""
    if not parameters or model.name != thermo.Pitzer.name:
        return model
    shipped = thermo.model().parameters
    untouched = (p for p in parameters if model.parameters.get(p.key) == shipped.get(p.key))
    return model.with_parameters(untouched)


def _warnings_in(records: Sequence[events.Record]) -> list[str]:
    faults = [record.text for record in records if isinstance(record, events.Fault)]
    others = (record for record in records if not isinstance(record, events.Fault))
    warnings = [text for text in map(warning_in, others) if text]
    if faults:
        warnings.append(f"Faults of instruments: {len(faults)}. The last: {faults[-1]}")
    return warnings


def _of_breaks(interruptions: Sequence[Interruption]) -> list[str]:
    """A wait for the operator has its own record, and so its own warning."""
    breaks = (one for one in interruptions if one.kind != "wait")
    return [str(one) for one in breaks if one.kind == "sleep" or (one.length_s or 0) > _BRIEF_S]
