"""A run as its operator would have written it down: what went in, what was read, what changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from labemf.acquisition import Journal, Progress, events
from labemf.acquisition.corrections import amount_at
from labemf.acquisition.fillings import Measured, Pour
from labemf.acquisition.remarks import warning_in
from labemf.bench.prompt import departure_from
from labemf.live.states import RunStatus
from labemf.protocol import Add, Fill
from labemf.runs.steering import status

_SOURCES = {"operator": "typed", "balance": "weighed", "counter": "counted"}
_VERBS = {"add": "Add", "rinse": "Rinse with", "fill": "Fill with"}
_CHANGES = {"skip": "Skipped", "redo": "To be measured again", "extend": "Extended"}


@dataclass(frozen=True)
class Entry:
    """A line of the logbook. `time_s` is bench time, and `step` counts from 1."""

    time_s: float
    step: int
    what: str
    """What was done or happened, in a few words."""
    value: float | None = None
    """The amount or the potential as it now stands, in `unit`, if the line has one."""
    unit: str = ""
    """The unit of `value`: "mL", "g" or "mV"."""
    source: str = ""
    """Whether the value was typed, weighed, counted or read by the meter."""
    remark: str = ""
    """Whatever else is to be said, in whole sentences."""
    is_suspect: bool = False
    """Whether the remark is a cause to look at the value again."""
    is_correctable: bool = False
    """Whether the operator can correct the value."""
    point: int | None = None
    """The point's number from 1, if the entry is a point."""

    @property
    def value_text(self) -> str:
        """The value with its unit, or an empty text."""
        if self.value is None:
            return ""
        return f"{self.value:{'.3f' if self.unit == 'mV' else 'g'}} {self.unit}"


@dataclass(frozen=True)
class Logbook:
    """The `entries` are the oldest first. `status` is from just before they were read."""

    folder: Path
    """The run's folder."""
    status: RunStatus
    entries: list[Entry]
    next_point: str | None
    """The next point in words, or None if no point is left to measure."""


def read_logbook(folder: str | Path) -> Logbook:
    """Return the logbook of a run, whether it is live or not."""
    seen = status(folder)
    with Journal.open(Path(folder)) as journal:
        records, progress = journal.records(), Progress(journal.header.plan)
    corrections: dict[int, list[events.Corrected]] = {}
    for record in records:
        progress.apply(record)
        match record:
            case events.Corrected():
                corrections.setdefault(record.step, []).append(record)
            case events.Point() | events.Filled():  # which is a new value, if it is a repeat
                corrections.pop(record.step, None)
            case events.Surplus() if record.step in corrections:  # it takes that step's number
                corrections[record.step + 1] = corrections.pop(record.step)
    entries = [
        *_amounts(progress, corrections),
        *(_of_point(one, corrections.get(step, [])) for step, one in progress.measured.items()),
        *filter(None, map(_of_record, records)),
    ]
    entries.sort(key=lambda entry: (entry.time_s, entry.value is None, entry.step))
    return Logbook(Path(folder), seen, entries, next(map(str, progress.points_ahead()), None))


def _amounts(progress: Progress, corrections: dict[int, list[events.Corrected]]) -> Iterator[Entry]:
    for filling in progress.fillings:
        for step in dict.fromkeys(pour.step for pour in filling.pours):
            if (pours := filling.at_step(step)) == progress.pours_at(step):
                yield entry_for_amount(progress, step, corrections.get(step, []))
            else:
                yield from map(_of_abandoned, pours)


def entry_for_amount(
    progress: Progress, step: int, corrections: Sequence[events.Corrected] = ()
) -> Entry:
    """Return the line for all that went in at a step, counted from 0, even if in parts."""
    pours = progress.pours_at(step)
    last = pours[-1]
    planned, (amount, unit) = progress.plan.steps[last.step], amount_at(progress, last.step)
    assert isinstance(planned, Add | Fill)
    meant = round(planned.volume_mL * planned.stock.per_mL(unit), 2)
    is_over = last.step < progress.step
    departure = departure_from(meant, amount) if meant and is_over else None
    remarks = [f"{departure} than the {meant:g} {unit} planned."] if departure else []
    if last.step in progress.surplus_steps:
        remarks.append("It was not planned.")
    return Entry(
        last.time_s,
        last.step + 1,
        f"{_VERBS[planned.purpose if isinstance(planned, Add) else 'fill']} {last.stock.name}",
        amount,
        unit,
        ", ".join(dict.fromkeys(_SOURCES[pour.by] for pour in pours)),
        " ".join([*remarks, *map(_of_correction, corrections)]),
        is_suspect=departure is not None,
        is_correctable=True,
    )


def _of_abandoned(pour: Pour) -> Entry:
    what, remark = f"Fill with {pour.stock.name}", "That filling was given up, and drained."
    return Entry(
        pour.time_s, pour.step + 1, what, pour.amount, pour.unit, _SOURCES[pour.by], remark
    )


def _of_point(measured: Measured, corrections: list[events.Corrected]) -> Entry:
    point, remarks = measured.record, []
    if not point.settled:
        remarks.append("It was forced." if point.by == "force" else "It did not settle.")
    if measured.excluded is not None:
        remarks.append(f"Left out of the fits: {measured.excluded}.")
    return Entry(
        point.time_s,
        point.step + 1,
        f"Point {measured.number}, at {point.temperature_C:.2f} °C",
        point.E_mV,
        "mV",
        "typed" if measured.typed else "meter",
        " ".join([*remarks, *map(_of_correction, corrections)]),
        is_suspect=not point.settled,
        is_correctable=measured.typed,
        point=measured.number,
    )


def _of_correction(correction: events.Corrected) -> str:
    return f"Corrected from {correction.old:g} {correction.unit}: {correction.reason}."


def _of_record(record: events.Record) -> Entry | None:
    remark = warning_in(record) or ""
    match record:
        case events.Corrected():
            what = "Corrected"
        case events.Replanned():
            what = _CHANGES[record.change]
        case events.Adjusted():
            what = "Limit changed"
        case events.Repeated():
            what = "Measured again"
        case events.Doubted():
            what = "Unexpected potential"
        case events.Vouched():
            what = "Found as planned"
        case events.Noted():
            what, remark = "Note", record.text
        case events.Paused():
            what = "Paused"
        case events.Continued():
            what = "Continued"
        case events.Stopped():
            what, remark = "Stopped", record.reason
        case _:
            return None
    is_suspect = isinstance(record, events.Doubted)
    return Entry(record.time_s, record.step + 1, what, remark=remark, is_suspect=is_suspect)
