"""Putting a run out of the way. Nothing is deleted."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from labemf.errors import InputError
from labemf.library import Library, curating
from labemf.runs.starting import new_folder
from labemf.runs.steering import open_to_write, status

_REASON = "its run was discarded"


@dataclass(frozen=True)
class Discarded:
    """What became of a run that was put out of the way."""

    folder: Path
    """The folder in which the run now lies."""
    withdrawn: str | None
    """The id of its entry in the library, if it had one."""


def discard(folder: Path, into: Path, library: Library) -> Discarded:
    """Move a run that is not live into the folder `into`, and withdraw it from the library.

    If either cannot be done, neither is.
    """
    if status(folder).is_live:
        raise InputError(f"{folder}: is still going. Stop it first.")
    with open_to_write(folder) as journal:  # which refuses a run that is just being resumed
        run_id = journal.header.id
    if is_in_the_library := library.has(run_id):
        curating.withdraw(library, run_id, _REASON)
    place = new_folder(into, folder.name) if (into / folder.name).exists() else into / folder.name
    try:
        into.mkdir(parents=True, exist_ok=True)
        _move(folder, place)
    except OSError as error:
        if is_in_the_library:
            curating.withdraw(library, run_id, "its run could not be discarded", undo=True)
        raise InputError(
            f"{folder}: cannot be moved to {into} ({error.strerror}). Close whatever has its "
            "files open, and check the permissions of both."
        ) from error
    return Discarded(place, run_id if is_in_the_library else None)


def _move(folder: Path, place: Path) -> None:
    """On one drive it is renamed or left whole, where `shutil` would copy and delete in part."""
    if folder.stat().st_dev == place.parent.stat().st_dev:
        folder.rename(place)
    else:
        shutil.move(folder, place)
