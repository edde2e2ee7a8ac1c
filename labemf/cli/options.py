"""Options that several commands share."""

import math
from typing import Annotated

import typer


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a finite number.")
    return value


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Model = Annotated[str, typer.Option(help="The activity model.")]
Temperature = Annotated[float, typer.Option(help="In °C.", min=-20, max=100, callback=finite)]
SensedSalt = Annotated[
    str | None,
    typer.Option(help="The salt that the electrodes sense. Default: the first column's."),
]
