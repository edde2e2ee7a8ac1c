"""The commands that watch and steer a run from another terminal."""

import json as json_module
import sys
from pathlib import Path
from typing import Annotated

import typer

from labemf.cli.client import give, show, status_of, update_library
from labemf.cli.options import Folder, Json, LibraryUrl
from labemf.errors import InputError
from labemf.live import states, telling
from labemf.live.states import RunStatus
from labemf.report import status_words

_ORDERS_HELP = "\n\n".join(f"{word}: {does}" for word, does in telling.WORDS.items())


def status(
    folder: Annotated[
        Path | None, typer.Argument(help="A run's folder. Default: list the live runs.")
    ] = None,
    follow: Annotated[
        bool, typer.Option("--follow", help="Show the live view, and take orders and answers.")
    ] = False,
    json: Json = False,
) -> None:
    """How a run stands: its step, its potential, any prompt, and when you are next needed."""
    if folder is None:
        live = states.live_runs()
        if not follow:
            _list(live, json)
            return
        if len(live) != 1:
            raise InputError(
                f"labemf status: {len(live)} runs are live. Give the folder to follow."
            )
        folder = Path(live[0].folder)
    if follow:
        from labemf.cli.following import follow_run

        follow_run(folder, json)
    else:
        show(status_of(folder), json)


def tell(
    context: typer.Context,
    folder: Folder,
    order: Annotated[str, typer.Argument(help=f"One of: {', '.join(telling.WORDS)}.")],
    value: Annotated[list[str] | None, typer.Argument(help="If the order takes one.")] = None,
    reason: Annotated[str, typer.Option(help="Kept in the journal with a change of plan.")] = "",
    sure: Annotated[bool, typer.Option("--sure", help="Take an unlikely answer too.")] = False,
    step: Annotated[int | None, typer.Option(help="Only if the run is still at this step.")] = None,
    prompt: Annotated[
        str | None, typer.Option(help="Only if the prompt with this id still stands.")
    ] = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Give a run an order."""
    if mistyped := [word for word in value or [] if word.startswith("--")]:
        raise InputError(f"labemf tell: has no option {mistyped[0]}. See labemf tell --help.")
    wanted = telling.order_from(order, " ".join(value or []), reason, sure)
    seen = status_of(folder)
    if step is not None and step != seen.step:
        raise InputError(f"{folder}: is not at step {step}, so nothing was done.")
    if step is not None and seen.renumbered and order in telling.OF_A_STEP:
        raise InputError(
            f"{folder}: the plan has changed at step {step}, so that number may now be another "
            "step's. Look at the status, and give the order without --step."
        )
    if prompt is not None and prompt != (seen.prompt or {}).get("id"):
        raise InputError(f"{folder}: the prompt {prompt!r} does not stand, so nothing was done.")
    reply = give(wanted, seen, decided=None if prompt else context.obj)
    warnings = reply.details.get("warnings", [])
    print(json_module.dumps({"text": reply.text, "warnings": warnings}) if json else reply.text)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if not seen.is_live and order == "redo":
        update_library(folder, library)
    if not seen.is_live and order in ("extend", "redo"):
        print(f'To carry it out: labemf resume "{folder}"', file=sys.stderr)


tell.__doc__ = f"{tell.__doc__}\n\n{_ORDERS_HELP}"  # so that --help lists the orders


def _list(live: list[RunStatus], as_json: bool) -> None:
    if as_json:
        print(json_module.dumps({"runs": [one.as_json() for one in live], "warnings": []}))
        return
    for one in live:
        progress = f"{one.points_done} of {one.points} points"
        print(f"{one.folder}\n  {one.state}, {progress}. You are needed {status_words.visit(one)}.")
    if not live:
        print("No run is live on this computer.")
