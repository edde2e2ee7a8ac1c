"""What a log says about equilibrium: for each electrode, its steps and their verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labemf.equilibrium import Criterion, Step, Verdict, judge_steps
from labemf.equilibrium.hindsight import bears_out, verdicts_of
from labemf.files.account import listed
from labemf.files.hints import Hints
from labemf.files.layout import OnProgress
from labemf.files.trace import Trace, read_traces

_SHOWN = ("settled", "state", "E_mV", "u_E_mV", "drift_mV_per_min", "drift_bound_mV_per_min")


@dataclass(frozen=True, eq=False)
class Settling:
    """The equilibrium rule's view of one electrode's column in a log."""

    trace: Trace
    """The potentials against time."""
    verdicts: list[Verdict]
    """The verdicts on the whole trace, up to its first acceptance or else to its end."""
    held: bool | None
    """Whether the rest of its step bore that acceptance out. None if there was none."""
    steps: list[Step]
    """Each stretch between two leaps of the potential, with a verdict of its own."""
    warnings: list[str]
    """A sentence for each fault, each doubt about the file and each acceptance that failed."""

    @property
    def verdict(self) -> Verdict:
        """The first verdict that accepts, or else the last."""
        return self.verdicts[-1]

    @property
    def name(self) -> str:
        """The name of its column in the file."""
        return self.trace.account.columns["potential"]

    def as_json(self) -> dict[str, Any]:
        """Return the verdict, the steps and what was read, in plain JSON types."""
        verdict = self.verdict
        return {
            **self.trace.account.as_json(),
            "table": self.trace.table,
            **_keys(verdict),
            "at_s": verdict.waited_s if verdict.settled else None,
            "held": self.held,
            "steps": [
                {"start_s": step.start_s, "end_s": step.end_s, **_keys(step.verdict)}
                | {"at_s": step.at_s, "held": step.held, "moved_mV": step.moved_mV}
                for step in self.steps
            ],
            "warnings": self.warnings,
        }


def settle(
    path: Path,
    drift_mV_per_min: float = Criterion.drift_mV_per_min,
    hints: Hints | None = None,
    on_progress: OnProgress | None = None,
) -> list[Settling]:
    """Replay each trace in a file through the equilibrium rule, as a whole and step by step.

    `drift_mV_per_min` is the rule's limit. `on_progress` is told the share of the file that has
    been read, from 0 to 1.
    """
    criterion = Criterion(drift_mV_per_min=drift_mV_per_min)
    return [_judged(trace, criterion) for trace in read_traces(path, hints, on_progress)]


def warnings_of(found: Sequence[Settling]) -> list[str]:
    """Gather the warnings of all the traces in one file, and say which stands for the file."""
    if len(found) == 1:
        return found[0].warnings
    first, names = found[0], [repr(label) for label in labels_of(found)]
    warnings = [
        f"{first.trace.account.file}: holds {len(found)} traces: {listed(names)}. The first "
        "stands for the file. Choose another with --read E_column=NAME or --read table=NUMBER."
    ]
    for name, one in zip(names, found, strict=True):
        of_file = one.trace.account.warnings
        warnings += [text if text in of_file else f"{name}: {text}" for text in one.warnings]
    return list(dict.fromkeys(warnings))


def labels_of(found: Sequence[Settling]) -> list[str]:
    """Return a name for each trace of one file that tells it from the others."""
    if len({one.trace.table for one in found}) == 1:
        return [one.name for one in found]
    return [f"{one.name} in table {one.trace.table}" for one in found]


def _judged(trace: Trace, criterion: Criterion) -> Settling:
    time_s, E_mV = trace.time_s - trace.time_s[0], trace.E_mV
    steps, verdicts = judge_steps(time_s, E_mV, criterion), verdicts_of(time_s, E_mV, criterion)
    verdict, held = verdicts[-1], None
    warnings = [f"A fault: {verdict.state}."] if verdict.fault else []
    warnings += trace.account.warnings
    contradicted = {n: step.moved_mV for n, step in enumerate(steps, 1) if step.held is False}
    if verdict.settled:
        number = sum(step.start_s <= verdict.waited_s for step in steps)
        own = time_s <= steps[number - 1].end_s
        held, moved_mV = bears_out(time_s[own], E_mV[own], verdict)
        contradicted |= {} if held else {number: moved_mV}
    for number, by_mV in sorted(contradicted.items()):
        where = f"step {number}" if len(steps) > 1 else "the log"
        warnings.append(
            f"The rest of {where} contradicts its acceptance: the potential went on to move by "
            f"{by_mV:+.2f} mV, faster than the limit allows. It had paused, and not settled."
        )
    return Settling(trace, verdicts, held, steps, warnings)


def _keys(verdict: Verdict) -> dict[str, Any]:
    return {key: getattr(verdict, key) for key in _SHOWN}
