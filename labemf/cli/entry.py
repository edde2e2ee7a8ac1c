"""Where the command begins. Typer is loaded only if need be, since that takes most of the start."""

import gc
import os
import sys
import time
from pathlib import Path

from labemf.cli.console import forgiving_output, spell_out_what_cannot_be_printed

# Loading numpy, scipy and SQLAlchemy makes a million objects that stay. At Python's own threshold
# of 700, searching them for garbage takes a tenth of a short rehearsal.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Carry out the command line."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny; its threads spin
    if sys.argv[1:2] != ["gui"]:  # where fewer, longer collections would be seen as stutter
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    spell_out_what_cannot_be_printed()
    if _showed_plain_status(sys.argv[1:]):
        return
    from labemf.cli.app import app

    given_at = time.time() - time.process_time()  # so that `tell` knows what its user had seen
    app(prog_name="labemf", obj=given_at)


def _showed_plain_status(arguments: list[str]) -> bool:
    """Scripts poll `labemf status DIR [--json]`. Other forms, and errors, are left to typer."""
    match [word for word in arguments if word != "--json"]:
        case ["status", folder] if arguments[0] == "status" and not folder.startswith("-"):
            from labemf.cli.client import show
            from labemf.live import states

            if published := states.published(Path(folder)):
                with forgiving_output():
                    show(published, as_json="--json" in arguments)
                return True
    return False
