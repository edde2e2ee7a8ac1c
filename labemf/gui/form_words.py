"""What the forms call the values and keys of protocols and bench files, and their advice."""

import re
from functools import cache

from pydantic import BaseModel

from labemf.bench import BenchFile
from labemf.gui.fields import fields_of
from labemf.protocol import Protocol

_DRIVERS = {
    "manual": "By hand",
    "keithley-6517": "Keithley 6517 electrometer",
    "keithley-6514": "Keithley 6514 electrometer",
    "keithley-617": "Keithley 617 electrometer",
    "keithley-2000": "Keithley 2000 multimeter",
    "keithley-2700": "Keithley 2700 multimeter",
    "keysight-34401a": "Keysight 34401A multimeter",
    "metrohm-780": "Metrohm 780 pH meter",
    "metrohm-781": "Metrohm 781 pH meter",
    "orion-star": "Orion Star A",
    "orion-versa-star": "Orion Versa Star",
    "orion-5-star": "Orion 5-Star",
    "line-meter": "Any meter that prints lines",
    "pymeasure": "A meter from PyMeasure",
    "julabo": "Julabo",
    "lauda": "Lauda",
    "haake-phoenix": "Haake Phoenix",
    "huber": "Huber",
    "neslab-rte": "Neslab RTE",
    "polyscience": "PolyScience",
    "titronic": "Titronic burette",
    "ne-1000": "NE-1000 syringe pump",
    "dosimat-765": "Metrohm 765 Dosimat",
    "mt-sics": "Mettler Toledo (MT-SICS)",
    "sbi": "Sartorius (SBI)",
}
_RULES = {
    "drift": "The drift is below a limit",
    "fixed-wait": "A fixed wait",
    "change": "A small change within a time",
}
_SERIES = {
    "calibration": "Calibration",
    "titration": "Titration at constant ionic strength",
    "ratio": "Two salts in a fixed ratio",
    "neutral": "Rising neutral solute",
    "selectivity": "Selectivity",
    "solid": "Additions of weighed solid",
    "log": "One solution",
}
_NAMES = _DRIVERS | _RULES | _SERIES | {"rts-cts": "RTS/CTS", "xon-xoff": "XON/XOFF"}

DRIVER_KEYS = {
    "channels": ("Scanner channels", "They are read in turn, and the first is the cell."),
    "channel": ("Channel", "It is needed if the meter reports a potential on more than one."),
    "pattern": ("Pattern", "A regular expression whose first group is the number."),
    "query": ("Query", "What asks for a reading. Without it, the meter prints by itself."),
    "unit": ("Unit", "A meter's unit of potential, or a burette's address on its chain."),
    "resolution_mV": ("Resolution", "The step of the meter's last digit."),
    "set_up_command": ("Set-up command", "It is sent at each connection."),
    "character_pause_s": ("Pause after a character", "Some old meters lose what comes faster."),
    "instrument": ("PyMeasure's class", "Its name, as in keithley.Keithley2000."),
    "property": ("Its property", "The property of that class that gives the potential."),
    "cylinder_mL": ("Cylinder", "Its volume, for a model that cannot tell it."),
    "rate_mL_per_min": ("Rate", "How fast it doses. Keep to what its cylinder allows."),
    "diameter_mm": ("Syringe's diameter", "The inner diameter, from which volumes follow."),
}
"""The label and the tooltip of each key that belongs to a driver."""

_ADVICE = {
    r"Declare an ion .*? \[\[species\]\]\.|Declare any other in \[\[species\]\]\.": (
        "Add any that labemf lacks with “+ Declared species”."
    ),
    r'Add a \[\[stock\]\] with salt = "(.+?)", molality = (\S+) and': (
        r"Press “+ Measured stock”, and give \1, \2 mol/kg and"
    ),
    r"\[\[stock\]\]": "measured stock",
    r"labemf plan lists": "the tab Weighing lists",
    r"Add \[neutral\] with": "Press “+ Neutral solute”, and give",
    r'add a series with kind = "neutral"': f"add the series “{_SERIES['neutral']}”",
    r"Add fit = .* at the top": "Type beta0; beta1 under “Parameters to fit”",
    r"'series' is missing\. Add it": "It has no series. Add one with “+ Series”",
    r"is missing\. Add it": "is missing. Fill it in",
    r'anion_electrode = "other" in \[cell\]': "anion_electrode to “other”",
    r"Set `channel`": "Tick “Show all settings”, and set “Channel”",
    r"set resolution_mV = ": "set resolution_mV to ",
    r'Add rule = "fixed-wait"': f"Choose the rule “{_RULES['fixed-wait']}”",
    r'Add rule = "change"': f"Choose the rule “{_RULES['change']}”",
    r"Set second_reference = true": "Tick second_reference",
    r"Write it with --reorder FILE, and run that file": "Press “Reorder” on the tab Visits",
    r"Try another --start": "Try another “Start on” on the tab Visits",
    r'Give them, as in --hours ".*?"': "Type them under “Your hours”",
    r'Add a \[\[doser\]\] with stock = "(.+?)", or one without a stock': (
        r"On the page Bench, add a doser that always holds \1, or empty “Always holds”"
    ),
    r"Mend a stock in the bench file, or add a \[\[doser\]\] without one": (
        "On the page Bench, mend “Always holds”, or add a doser and leave that empty"
    ),
    r"Add a \[\[doser\]\]": "Add a doser on the page Bench",
    r"Add a \[balance\]": "Choose a balance on the page Bench",
    r"make the doser manual": f"set the doser to “{_DRIVERS['manual']}”",
    r"\[drain\]": "drain",
    r"List them in `channels`": "List them under “Scanner channels” on the page Bench",
    r"the command under \[notify\]( in the bench file)?": "the command under “Notices”",
    r"have prologix = (\d+)": r"have the GPIB address \1",
}
"""By the pattern of a cure that is worded for a file or a terminal, the same for the forms."""


def name_of(value: object) -> str:
    """Return the label of a driver, a rule or a kind of series. Anything else stays as it is."""
    return _NAMES.get(str(value), str(value))


def in_form_words(text: str) -> str:
    """Reword a warning or an error to name the forms' fields and buttons, not a file's keys."""
    for pattern, words in _ADVICE.items():
        text = re.sub(pattern, words, text)
    labels = _labels()
    return re.sub(r"(?<![/\\.-])\b\w+_\w+\b(?!\.\w)", lambda key: labels.get(key[0], key[0]), text)


@cache
def _labels() -> dict[str, str]:
    labels = {key: label for key, (label, _) in DRIVER_KEYS.items()}
    labels |= _labels_in(BenchFile) | _labels_in(Protocol)
    return {key: f"“{label}”" for key, label in labels.items()}


def _labels_in(schema: type[BaseModel]) -> dict[str, str]:
    labels = {}
    for field in fields_of(schema):
        labels[field.key] = field.label
        for table in field.tables:
            labels = _labels_in(table) | labels
    return labels
