"""A terminal's side of a run. The engine is loaded only for a run that is not live."""

import json
import sys
from pathlib import Path

from labemf.errors import InputError
from labemf.live import states, telling
from labemf.live.orders import Order, Reply, send
from labemf.live.states import RunStatus
from labemf.report import status_words

_MOST_WARNINGS = 3  # the latest, so that they do not push the status off the screen


def status_of(folder: Path) -> RunStatus:
    """Return how a run stands, as `runs.status` does, but from its own file if that is current."""
    if published := states.published(folder):
        return published
    from labemf import runs

    return runs.status(folder)


def give(order: Order, seen: RunStatus, decided: float | None = None) -> Reply:
    """Give the run an order and return its reply. `decided` is the Unix time it was typed at."""
    if seen.is_live:
        return send(telling.addressed(order, seen, decided), seen)
    from labemf.runs import steering

    return steering.give(seen.folder, order, seen)


def update_library(folder: Path, address: str | None) -> None:
    """Send an amended run to the library, if that has it. A live run does this by itself."""
    from labemf.library import Library
    from labemf.runs.syncing import sync_if_there

    if status_of(folder).is_live:
        return
    later = f'labemf library sync "{folder}"'
    try:
        if not sync_if_there(folder, Library(address)):
            print(f"If the run is in another library, update that with: {later}", file=sys.stderr)
    except InputError as error:
        print(f"Warning: {error} Later, update the library with: {later}", file=sys.stderr)


def show(found: RunStatus, as_json: bool) -> None:
    """Print a status, with its prompt or the way to resume, and its latest warnings."""
    if as_json:
        print(json.dumps(found.as_json()))
        return
    print(*status_words.lines(found), sep="\n")
    if found.prompt:
        print(f"\n{found.prompt['text']}\n{status_words.how_to_answer(found)}")
    elif found.state in ("stopped", "crashed"):
        print(f'\nTo go on: labemf resume "{found.folder}"')
    for warning in found.warnings[-_MOST_WARNINGS:]:
        print(f"Warning: {warning}", file=sys.stderr)
