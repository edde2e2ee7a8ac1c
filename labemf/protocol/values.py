"""The kinds of value in a protocol file, each with its check."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, Field

from labemf import thermo
from labemf.files.toml import ONE_OR_MANY, refuse_unknown
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS


def _refuse_undeclared(typed: str, known: Iterable[str]) -> None:
    try:
        refuse_unknown([typed], known)
    except ValueError as error:
        raise ValueError(f"{error} Declare any other in [[species]].") from error


def _known_ion(typed: str) -> str:
    _refuse_undeclared(typed, CHARGES)
    return typed


def _known_neutral(typed: str) -> str:
    _refuse_undeclared(typed, NEUTRAL_FORMULAS)
    return typed


def _known_solute(typed: str) -> str:
    return typed if typed in NEUTRAL_FORMULAS else thermo.parse_salt(typed).formula


Positive = Annotated[float, Field(gt=0)]
Positives = Annotated[list[Positive], ONE_OR_MANY, Field(min_length=1, max_length=1000)]
SaltName = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed).formula)]
Solid = Annotated[str, AfterValidator(lambda typed: thermo.parse_salt(typed) and typed)]
Solute = Annotated[str, AfterValidator(_known_solute)]
NeutralName = Annotated[str, AfterValidator(_known_neutral)]
Ion = Annotated[str, AfterValidator(_known_ion)]
