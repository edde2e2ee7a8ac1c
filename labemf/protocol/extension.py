"""More series for a run that has begun."""

import tomllib

import tomlkit

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol.equipment import Equipment
from labemf.protocol.planner import make_plan
from labemf.protocol.schema import parse_protocol
from labemf.protocol.steps import Plan

_NAME = "the extension"
_ITS_OWN = ("series", "stock", "temperature_C")
_OF_NO_ACCOUNT = ("title", "shelf")


def plan_extension(
    protocol_text: str, text: str, model: thermo.Model, equipment: Equipment | None = None
) -> Plan:
    """The series in `text`, planned and checked for the cell of the run's own protocol.

    It may have temperatures and stocks of its own. Any other key must be as the run has it.
    """
    try:
        given = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{_NAME}: is not TOML ({error}). Mend that place.") from error
    if "series" not in given:
        raise InputError(f"{_NAME}: has no [[series]]. Add one.")
    run = parse_protocol(protocol_text)
    keys = {key: value for key, value in tomllib.loads(protocol_text).items() if key != "stock"}
    more = parse_protocol(tomlkit.dumps(keys | given), _NAME)
    for key in sorted(given.keys() - {*_ITS_OWN, *_OF_NO_ACCOUNT}):
        if getattr(more, key) != getattr(run, key):
            raise InputError(f"{_NAME}: its {key} differs from the run's. Leave that out.")
    # The bottles that the run has measured still stand on the shelf.
    own = [stock.nominal for stock in more.stock]
    on_shelf = [stock for stock in run.stock if stock.nominal not in own]
    more = more.model_copy(update={"stock": [*more.stock, *on_shelf]})
    return make_plan(more, _NAME, model, spare_stocks=on_shelf, equipment=equipment)
