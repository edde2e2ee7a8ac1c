"""Orders to a live run, as files in its folder `orders`. Each is carried out once, or never.

A client renames a whole order into place. The run claims it by renaming it again, before it acts,
and then writes the reply. A client that tires of waiting withdraws the order by deleting it, which
can only succeed if the run has not claimed it.
"""

import json
import stat
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from labemf.errors import InputError, RunStopped
from labemf.live.presence import is_alive
from labemf.live.states import RunStatus, published, replace_file

FOLDER_NAME = "orders"
_ORDER, _CLAIMED, _REPLY, _IGNORED = ".order", ".claimed", ".reply", ".ignored"
_MOST_BYTES = 8_000_000  # an extension's protocol, escaped
_PATIENCE_S, _POLL_S = 15.0, 0.01
_FORGOTTEN_S = 300.0  # after which what a killed client has left behind is cleared away

_Message = TypeVar("_Message", "Order", "Reply")


@dataclass(frozen=True)
class Order:
    """An order to a run.

    `process`, `turn` and `prompt` are those of the status that the sender saw.
    """

    word: str
    """What is to be done, such as "pause". `telling.WORDS` has those that a person can give."""
    value: str = ""
    """The text that goes with the word, if it takes any."""
    reason: str = ""
    """Why the order is given, for the journal."""
    number: int = 0
    """The step of a correction or the point of an exclusion, from 1."""
    sure: bool = False
    """Whether an unlikely value is meant."""
    process: str = ""
    turn: int = 0
    prompt: str = ""


@dataclass(frozen=True)
class Reply:
    """What a run answers to an order."""

    taken: bool
    """Whether the order was carried out."""
    text: str
    """What was done, or why nothing was."""
    details: dict[str, Any] = field(default_factory=dict)
    """What was done, for a program to read."""


def send(order: Order, to: RunStatus) -> Reply:
    """Wait until it is taken. Raises `InputError` if it is refused, or withdrawn."""
    folder = Path(to.folder)
    path = folder / FOLDER_NAME / f"{time.time_ns()}-{uuid.uuid4().hex}{_ORDER}"
    try:
        replace_file(path, json.dumps(asdict(order)))
    except FileNotFoundError:
        raise InputError(f"{folder}: the run has just ended. Nothing was done.") from None
    except OSError as error:
        raise InputError(
            f"{path.parent}: takes no order from you ({error.strerror}). Check its permissions."
        ) from error
    try:
        reply = _awaited(path, to)
    finally:
        withdrawn = _withdraw(path)
    if reply is None and withdrawn:
        raise InputError(f"{folder}: the run did not take the order. Nothing was done.")
    if reply is None:
        raise RunStopped(
            f"{folder}: the run took the order, but did not reply. It may have been carried out: "
            "see labemf status before you give it again."
        )
    if not reply.taken:
        raise InputError(f"{folder}: {reply.text}")
    return reply


def _awaited(path: Path, to: RunStatus) -> Reply | None:
    until_s, reply_path = time.monotonic() + _PATIENCE_S, path.with_suffix(_REPLY)
    while True:
        going_on = time.monotonic() < until_s and _still_live(to)
        if reply := _parsed(reply_path, Reply):
            with suppress(OSError):
                reply_path.unlink()
            return reply
        if not going_on:
            return None
        time.sleep(_POLL_S)


def _still_live(status: RunStatus) -> bool:
    folder = Path(status.folder)
    if is_alive(folder, status.process):
        return True
    now = published(folder)  # which allows for a run on another computer
    return bool(now and now.is_live and now.process == status.process)


def _withdraw(path: Path) -> bool:
    try:
        path.unlink()
    except OSError:
        return False
    return True


class Inbox:
    """The run's side. `warn` is told of each file that is no order."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self._folder, self._warn = folder / FOLDER_NAME, warn
        self._seen: set[str] = set()

    def new(self) -> list[tuple[Path, Order]]:
        """Return the orders that are new since the last call, oldest first. May raise `OSError`."""
        if not self._folder.is_dir():
            self._folder.mkdir()
            self._folder.chmod(stat.S_IMODE(self._folder.parent.stat().st_mode))
        paths, found = sorted(self._folder.iterdir()), []
        for path in paths:
            if path.suffix in (_CLAIMED, _REPLY) or path.name.startswith("."):
                _clear_if_forgotten(path)
            elif path.name not in self._seen and path.suffix != _IGNORED:
                if path.suffix == _ORDER and (order := _parsed(path, Order)):
                    found.append((path, order))
                else:
                    self._ignore(path)
        self._seen = {path.name for path in paths}
        return found

    def claim(self, path: Path) -> bool:
        """Take an order for this run. Returns False if it has been withdrawn."""
        try:
            path.rename(path.with_suffix(_CLAIMED))
        except OSError:
            self._seen.discard(path.name)  # if it is only held by a virus scanner, it comes again
            return False
        return True

    def reply(self, path: Path, reply: Reply) -> None:
        """Write the reply to an order that was claimed."""
        with suppress(OSError):
            replace_file(path.with_suffix(_REPLY), json.dumps(asdict(reply)))
            path.with_suffix(_CLAIMED).unlink()

    def close(self) -> None:
        """The folder goes, unless something is left in it."""
        with suppress(OSError):
            self._folder.rmdir()

    def _ignore(self, path: Path) -> None:
        try:
            path.rename(path.with_name(path.name + _IGNORED))
        except FileNotFoundError:  # it was an order, and has been withdrawn
            return
        except OSError:
            pass
        self._warn(f"The file {path.name[:80]!a} among the orders is not one, and is ignored.")


def _clear_if_forgotten(path: Path) -> None:
    with suppress(OSError):
        if time.time() - path.lstat().st_mtime > _FORGOTTEN_S:
            path.unlink()


def _parsed(path: Path, kind: type[_Message]) -> _Message | None:
    """None unless it is a plain file of modest size, with just the right fields and types."""
    with suppress(OSError, ValueError, TypeError, RecursionError):
        found = path.lstat()
        if stat.S_ISREG(found.st_mode) and found.st_size <= _MOST_BYTES:
            keys = json.loads(path.read_bytes())
            json.dumps(keys, ensure_ascii=False).encode()  # which fails on half a surrogate pair
            message = kind(**keys)
            model = Order("") if kind is Order else Reply(False, "")
            if all(type(value) is type(getattr(model, key)) for key, value in keys.items()):
                return message
    return None
