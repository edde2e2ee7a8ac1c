"""Asking a run how it stands and telling it what to do, from any process."""

import time
from contextlib import suppress
from pathlib import Path

from labemf.acquisition import Journal, events
from labemf.acquisition.journal_file import JournalInUse
from labemf.errors import InputError
from labemf.live import states, telling
from labemf.live.orders import Order, Reply, send
from labemf.live.states import RunStatus, State
from labemf.runs.journal_readings import JournalReadings
from labemf.runs.order_records import amendment_for

_LETTING_GO_S, _POLL_S = 5.0, 0.05


def status(folder: str | Path) -> RunStatus:
    """Return how the run in that folder stands, whether it is live or not."""
    if published := states.published(Path(folder)):
        return published
    with Journal.open(Path(folder)) as journal:
        return status_at_rest(JournalReadings(journal))


def tell(
    folder: str | Path,
    order: str,
    value: str | float = "",
    *,
    reason: str = "",
    sure: bool = False,
    seen: RunStatus | None = None,
) -> str:
    """Give an order as `labemf tell` does. Returns what was done, or raises `InputError`.

    An order is for the step and the prompt of the status that was `seen`, or else of this moment.
    """
    return give(folder, telling.order_from(order, str(value), reason, sure), seen).text


def give(folder: str | Path, order: Order, seen: RunStatus | None = None) -> Reply:
    """Give an order to the run's process or, if it has none, write it straight into its journal."""
    seen = seen or states.published(Path(folder))
    if seen and seen.is_live:
        return send(telling.addressed(order, seen), seen)
    with open_to_write(Path(folder)) as journal:
        run = JournalReadings(journal)
        try:
            amendment = amendment_for(order, run, journal.last_time_s())
        except InputError as error:
            raise InputError(f"{folder}: {error}") from error
        for record in amendment.records:
            journal.amend(record)
        with suppress(OSError):
            states.publish(Path(folder), status_at_rest(run))
    return Reply(True, amendment.text, amendment.details)


def open_to_write(folder: Path) -> Journal:
    """A run that has only just shown its end may need a moment more to let go of its journal."""
    while True:
        try:
            return Journal.open(folder, to_write=True)
        except JournalInUse:
            last = states.published(folder)
            if not last or last.is_live or last.age_s > _LETTING_GO_S:
                raise
            time.sleep(_POLL_S)


def status_at_rest(run: JournalReadings) -> RunStatus:
    """Return the status of a run that no process drives, from its journal alone."""
    run.catch_up()
    progress, journal = run.progress, run.journal
    step, stop, renumbered = progress.step_in_hand, None, False
    for record in run.records:
        renumbered |= isinstance(record, events.Replanned) and record.first == progress.step
        if isinstance(record, events.Connected | events.Stopped):
            stop = record if isinstance(record, events.Stopped) else None
    state: State = "complete" if progress.complete else "stopped"
    if step and not stop and not run.was_complete:
        state = "crashed"
    return RunStatus(
        folder=str(journal.folder),
        title=run.protocol.title,
        simulated=journal.header.simulated,
        state=state,
        points_done=len(progress.measured),
        points=progress.plan.points,
        step=progress.step + 1 if step else None,
        do=step.do if step else None,
        text=str(step or ""),
        time_s=journal.last_time_s(),
        stop_reason=stop.reason if stop and step else None,
        renumbered=renumbered,
        records=len(run.records),
    )
