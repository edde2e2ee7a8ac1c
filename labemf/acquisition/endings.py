"""What is done when a run ends, whatever ended it."""

from collections.abc import Iterator
from contextlib import contextmanager

from labemf.acquisition import events, log
from labemf.acquisition.controls import BY_THE_OPERATOR
from labemf.acquisition.covering import cover_electrodes
from labemf.acquisition.run import Run
from labemf.errors import RunStopped

_LAST_NOTICE_S = 5.0


def end(run: Run, cause: BaseException | None) -> str | None:
    """Leave the bench safe, and record and tell why the run stopped. Returns that, if it did.

    The most urgent comes first, since Windows gives a closing console only a few seconds.
    """
    run.is_ending = True
    with run.controls.winding_down():
        if run.progress.in_flight or run.progress.exchange:  # liquid may still be flowing
            run.bench.stop_dosers()
        reason = None if cause is None else _reason(run, cause)
        if reason:
            with _whatever_happens(run):  # the disk may be full
                run.record(events.Stopped, reason=reason)
        ending = reason or f"The run in {run.journal.folder} is complete."
        run.bench.notify(ending)
        with _whatever_happens(run), run.controls.despite_a_stop():
            cover_electrodes(run)
        for failure in run.bench.make_safe():
            run.bench.notify(failure)
            with _whatever_happens(run):
                run.record(events.Warned, text=failure)
        with _whatever_happens(run):
            run.save_notes()
        await_notices(run)
        run.log.info("Ending: %s", ending)
    return reason


def warn_of_failed_notices(run: Run) -> None:
    """Notices are sent in the background, so their failures come to light later."""
    while run.bench.notices.failures:
        run.record(events.Warned, text=run.bench.notices.failures.popleft())


def await_notices(run: Run) -> list[str]:
    """Wait a little for the last notices and for listeners. Returns the notices' new failures."""
    if not run.bench.notices.wait(_LAST_NOTICE_S):
        run.log.warning("A notice is still on its way, and may not arrive.")
    failures = list(run.bench.notices.failures)
    with _whatever_happens(run):
        warn_of_failed_notices(run)
    with _whatever_happens(run):
        run.listeners.close()
    return failures


def _reason(run: Run, cause: BaseException) -> str:
    if isinstance(cause, KeyboardInterrupt) and run.controls.stopping:
        return run.controls.stop_reason
    if isinstance(cause, RunStopped | KeyboardInterrupt):
        return str(cause) or BY_THE_OPERATOR
    run.log.error("An unexpected error.", exc_info=cause)
    return (
        f"Stopped by an unexpected error, {cause!r}. "
        f"Please report it, with {log.FILE_NAME} from the run's folder."
    )


@contextmanager
def _whatever_happens(run: Run) -> Iterator[None]:
    try:
        yield
    except BaseException:  # even a listener's KeyboardInterrupt: the run is stopping already
        run.log.exception("An error while the run was ending.")
