"""Options as a user types them, in the terminal or in the window."""

import math
import re

from labemf.errors import InputError
from labemf.files.numbers import typed_number


def numbers_by_name(assignments: list[str], example: str) -> dict[str, float]:
    """Read texts such as NO3=0.001 into numbers by name. An error shows the `example`."""
    numbers: dict[str, float] = {}
    for assignment in assignments:
        name, _, number = assignment.rpartition("=")
        if name in numbers:
            raise InputError(f"{assignment}: {name} is given twice. Give it once.")
        numbers[name] = typed_number(number) if name else math.nan
        if not math.isfinite(numbers[name]):
            raise InputError(f"{assignment}: needs a name and a number. Write it as in {example}.")
    return numbers


def solvent_named(typed: str | None) -> str | None:
    """Turn `methanol=0.4` into `40 % methanol`. Any other text comes back as it is."""
    from labemf import thermo  # which the terminal loads only once it is needed

    if typed is None or "=" not in typed:
        return typed
    return str(thermo.Solvent(*numbers_by_name([typed], "methanol=0.4").popitem()))


def names_in(typed: list[str] | str | None) -> list[str] | None:
    """Split a list such as `slope,theta(Cl,NO3)`. A comma within brackets is part of a name."""
    if typed is None:
        return None
    joined = typed if isinstance(typed, str) else ",".join(typed)
    return re.findall(r"(?:[^,()]|\((?:[^()]|\(\w*\))*\))+", joined.replace(" ", ""))
