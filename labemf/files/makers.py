"""What is particular to each maker's files. All else is found from the shape of the data."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

_LOOKED_AT = 20_000  # characters at the start of a file


@dataclass(frozen=True)
class Maker:
    """What is particular to the files of one instrument or program."""

    name: str
    sign: str
    """A pattern that its files have near their start."""
    meanings: dict[str, str] = field(default_factory=dict)
    """For the pattern of each of its own headers, a plain header that means the same."""
    header_for: tuple[str, str] | None = None
    """If it writes no header: the pattern of the line above the data, and a header to put there."""
    units_apart: tuple[str, str] | None = None
    """If its units have a line of their own: the first words of that line and of the header."""

    def meaning_of(self, header: str) -> str | None:
        """Return the plain header that means the same, or None if this one is not the maker's."""
        found = (plain for own, plain in self.meanings.items() if re.fullmatch(own, header))
        return next(found, None)

    def with_header(self, text: str) -> str:
        """Return the file's text with each header in its place, and joined to its unit."""
        if self.units_apart:
            units, header = self.units_apart
            pattern = rf"^{units}([\t,])(.*)((?:\n.*){{1,10}}?\n){header}\1(.*)"
            text = re.sub(pattern, lambda found: _joined(found, header), text, flags=re.MULTILINE)
        return re.sub(*self.header_for, text, flags=re.MULTILINE) if self.header_for else text


def _joined(found: re.Match[str], first: str) -> str:
    delimiter, units, between, names = found.groups()
    pairs = zip_longest(names.rstrip("\r").split(delimiter), units.split(delimiter), fillvalue="")
    headers = [f"{name} ({unit.strip()})" if unit.strip() else name for name, unit in pairs]
    return "\n" * between.count("\n") + delimiter.join([first, *headers])


MAKERS = (
    Maker("Gamry", r"\AEXPLAIN\s", {"T": "time (s)", "Vf": "E (V)", "Vm|Vu|Sig|Ach": "other"}),
    Maker(
        "BioLogic",
        r"\A(EC|BT)-Lab ASCII FILE",
        {r"<?E(we|cell)>?/V>?": "E (V)", r"(control|Analog \w+ ?\d?|<?Ece>?|Ewe-Ece)/V>?": "other"},
    ),
    Maker("PalmSens", r"^Open Circuit Potentiometry", {"s": "time (s)", "V": "E (V)"}),
    Maker(
        "Keithley buffer",
        r"^Base Time Seconds,",
        {"Relative Time": "time (s)", "Seconds": "time (s)", "Source.*": "other"},
    ),
    Maker(
        "Keithley KickStart",
        r"^\"?(SMU|DMM)-\d",
        {r".* Time \(s\)": "time (s)", r".* Voltage \(V\)": "E (V)"},
    ),
    Maker(
        "LabVIEW",
        r"\ALabVIEW Measurement",
        {"X_Value": "time (s)", r"Voltage(_\d+)?": "E (V)"},
        units_apart=("Y_Unit_Label", "X_Value"),
    ),
    Maker("Lawson", r"^Time / s\t\d+ - \d+", {r"\d+ - \d+": "E"}),
    Maker("Vernier", r"\AVernier Format", {r"Potential ?\d*": "E"}),
    Maker("Metrohm NOVA", r"WE\(1\)\.Potential", {r"WE\(\d\)\.Potential \(V\)": "E (V)"}),
    Maker(
        "Metrohm PC/LIMS",
        r"\A\$S PC/LIMS",
        header_for=(
            r"^\$S Mode \d+\t\d+\t[DM]ET U\t.*$",
            "Point\tVolume (mL)\tU (mV)\tChange\tTime (s)\tTemperature (°C)",
        ),
    ),
    Maker("Mettler LabX", r"\ATable of Measured Values", {"V": "other"}),
    Maker(
        "Maccor", r"^Rec#\t", {r"Test \(Sec\)|TestTime": "time (s)", r"Test \(Min\)": "time (min)"}
    ),
)
NO_MAKER = Maker("", "")


def maker_of(text: str) -> Maker:
    """Return the first maker whose sign the file has, or else `NO_MAKER`."""
    start = text[:_LOOKED_AT]
    return next((one for one in MAKERS if re.search(one.sign, start, re.MULTILINE)), NO_MAKER)
