"""The log in a run's folder. It is for people to read; nothing is derived from it."""

import logging
import time
from contextlib import suppress
from pathlib import Path

from labemf.acquisition import events
from labemf.acquisition.remarks import warning_in

FILE_NAME = "labemf.log"

RunLog = logging.LoggerAdapter[logging.Logger]


def log_of(folder: Path) -> RunLog:
    """Return a log whose lines go to that run's file alone, from any thread."""
    return logging.LoggerAdapter(_LOGGER, {"folder": folder})


def log_record(log: RunLog, record: events.Record) -> None:
    """Log a record in one line, with the step numbered as the screen has it."""
    # The bench file is left out, since its command for notices may hold a password.
    left_out = ("time_s", "step", "bench_text")
    fields = (f" {name}={value!r}" for name, value in vars(record).items() if name not in left_out)
    is_trouble = warning_in(record) or isinstance(record, events.Stopped)
    log.log(
        logging.WARNING if is_trouble else logging.INFO,
        "%.1f s, step %d: %s%s",
        record.time_s,
        record.step + 1,
        type(record).__name__,
        "".join(fields),
    )


class _ToItsFolder(logging.Handler):
    """Opens the file for each line, so that it keeps no hold on a folder that is moved."""

    def emit(self, record: logging.LogRecord) -> None:
        if (folder := getattr(record, "folder", None)) is None:
            return
        with (
            suppress(OSError),
            Path(folder, FILE_NAME).open("a", encoding="utf-8", errors="backslashreplace") as file,
        ):
            print(self.format(record), file=file)


def _logger() -> logging.Logger:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = _ToItsFolder()
    handler.setFormatter(formatter)
    logger = logging.getLogger("labemf.run")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False  # a script's handlers write to a screen, which may be blocked
    return logger


_LOGGER = _logger()
