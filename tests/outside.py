"""Other people's data, which the project may not redistribute, and the mark of tests that use it.

It is looked for in a folder `shared` beside the clone. `data/README.md` gives the sources.
"""

from pathlib import Path

import pytest

_SHARED = Path(__file__).parents[2] / "shared"

METHANOL = _SHARED / "measurements" / "NaBr_water-methanol.csv"
METHANOL_EXPECTED = _SHARED / "measurements" / "NaBr_water-methanol_expected.csv"
ONE_METHANOL_TABLE = _SHARED / "cases" / "numbers" / "methanol.csv"
TRACES = _SHARED / "traces"
THERMOML_SCHEMA = _SHARED / "reference" / "ThermoML.xsd"


def _needs(what, *paths):
    missing = [f"../{path.relative_to(_SHARED.parent)}" for path in paths if not path.exists()]
    reason = f"needs {what}, which labemf may not redistribute (not found: {', '.join(missing)})"
    return pytest.mark.skipif(bool(missing), reason=reason)


needs_methanol = _needs(
    "the readings of Han & Pan 1993", METHANOL, METHANOL_EXPECTED, ONE_METHANOL_TABLE
)
needs_traces = _needs("recordings of real electrodes and cells", TRACES)
needs_thermoml_schema = _needs("the XML schema of ThermoML", THERMOML_SCHEMA)
