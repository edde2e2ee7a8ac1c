"""The list of commands, and how each kind of failure ends."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

import labemf
from labemf.cli import (
    activities,
    analysing,
    beginning,
    benches,
    curating,
    exit_status,
    fits,
    libraries,
    outputs,
    plans,
    runs,
    steering,
    tables,
    tabulating,
    traces,
    window,
)
from labemf.errors import InputError, RunStopped

app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False, no_args_is_help=True)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"labemf {labemf.__version__}")
        raise typer.Exit


@app.callback()
def _labemf(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Activity coefficients of salts from the EMF of a pair of ion-selective electrodes.

    Try it without instruments: labemf run nacl-nano3 --sim
    """


def _is_bad_input(error: ValueError) -> bool:
    """The models are loaded only if need be, since `status` and `tell` must start at once."""
    if isinstance(error, InputError):
        return True
    from labemf.thermo import ThermoError

    return isinstance(error, ThermoError)


def _refusing_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except ValueError as error:
            if not _is_bad_input(error):
                raise
            print(error, file=sys.stderr)
            raise typer.Exit(exit_status.BAD_INPUT) from error
        except RunStopped as stop:  # before the run had begun
            print(stop, file=sys.stderr)
            raise typer.Exit(exit_status.FAILED) from stop

    return guarded


for _command in (
    window.gui,
    beginning.init,
    plans.plan,
    runs.run,
    runs.resume,
    steering.status,
    steering.tell,
    analysing.analyse,
    runs.correct,
    runs.exclude,
    outputs.report,
    outputs.export,
    benches.doctor,
    benches.sim,
    traces.settle,
    activities.gamma,
    tables.calibrate,
    tables.harned,
    tables.selectivity,
    fits.fit,
    tabulating.table,
):
    # An order's value may be a negative number, which would else be taken for an option.
    _settings = {"ignore_unknown_options": _command is steering.tell}
    app.command(context_settings=_settings)(_refusing_bad_input(_command))

_library = typer.Typer(
    rich_markup_mode=None, no_args_is_help=True, help="The shared store of points."
)
app.add_typer(_library, name="library")
_library.command("list")(_refusing_bad_input(libraries.list_runs))
for _subcommand in (
    libraries.show,
    curating.add,
    curating.correct,
    curating.replace,
    curating.withdraw,
    curating.history,
    libraries.sync,
    libraries.export,
    libraries.fit,
    libraries.plot,
):
    _library.command()(_refusing_bad_input(_subcommand))
