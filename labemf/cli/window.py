"""The command that opens the window."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli.options import LibraryUrl


def gui(
    folder: Annotated[
        Path | None,
        typer.Option(help="For runs, protocols and bench files. Default: Documents/labemf."),
    ] = None,
    dark: Annotated[
        bool | None, typer.Option("--dark/--light", help="Default: the system's.")
    ] = None,
    library: LibraryUrl = None,
) -> None:
    """Open the window. Its runs go on when it is closed."""
    from labemf.gui import main

    raise typer.Exit(main(folder, library, dark))
