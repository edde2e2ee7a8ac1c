"""Points as CSV, xlsx and ThermoML, and parameters as a block for PHREEQC."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any
from xml.etree import ElementTree

from labemf import thermo
from labemf.errors import InputError
from labemf.thermo.constants import ZERO_C
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.species import CHARGES

Points = Sequence[Mapping[str, Any]]
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
# What PHREEQC's pitzer.dat lacks: the element that stands for the ion, and its atomic weight.
_NOT_IN_PHREEQC = {
    "NO3": ("N", 14.007),
    "I": ("I", 126.9),
    "F": ("F", 18.998),
    "Cs": ("Cs", 132.91),
    "Rb": ("Rb", 85.468),
}


def flat(points: Points) -> list[dict[str, Any]]:
    """A row per point and a column per salt, in the form that labemf reads back."""
    salts = dict.fromkeys(salt for point in points for salt in point["molality"])
    keys = dict.fromkeys(
        key
        for point in points
        for key, value in point.items()
        if not isinstance(value, dict | list | None)
    )
    return [
        {f"m_{s}": p["molality"].get(s, 0.0) for s in salts} | {key: p.get(key) for key in keys}
        for p in points
    ]


def as_csv(points: Points) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    rows, text = flat(points), io.StringIO()
    writer = csv.writer(text)
    for row in [list(rows[0]), *(row.values() for row in rows)] if rows else []:
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip().startswith(tuple("=+-@")) else v
            for v in row
        )
    # Without the mark, Excel takes the file to be in the computer's code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_xlsx(result: Mapping[str, Any]) -> bytes:
    import openpyxl

    def plain(table: Points) -> list[dict[str, Any]]:
        return [
            {k: v for k, v in row.items() if not isinstance(v, dict | list | tuple)}
            for row in table
        ]

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    sheets = {
        "Points": flat(result["points"]),
        **{name.capitalize(): plain(result[name]) for name in ("calibrations", "harned", "checks")},
        "Notes": [
            {"note": note}
            for note in (
                result["title"],
                *["Simulated."] * result["simulated"],
                *result["warnings"],
                *(note["text"] for note in result["notes"]),
            )
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [list(rows[0]), *(row.values() for row in rows)] if rows else []:
            sheet.append([_UNPRINTABLE.sub(" ", v) if isinstance(v, str) else v for v in row])
        for cell in (cell for cells in sheet.iter_rows() for cell in cells):
            if isinstance(cell.value, str):
                cell.data_type = "s"  # and not a formula
    book.save(file)
    return file.getvalue()


def as_phreeqc(
    model: thermo.Model, solutes: Sequence[str], temperature_C: float, notes: Sequence[str]
) -> bytes:
    """Every parameter of the system, at one temperature, to follow PHREEQC's pitzer.dat."""
    ions = tuple(one for one in Mixture.of(dict.fromkeys(solutes, 0.0)).species if one in CHARGES)

    def name(ion: str) -> str:
        return f"{ion}{CHARGES[ion]:+d}".replace("+1", "+").replace("-1", "-")

    def line(parameter: str, of: Sequence[str], *key: str) -> str:
        found = model.parameters.find(parameter, *(key or of))
        return f"  {' '.join(map(name, of))} {found.at(temperature_C) if found else 0:.6g}"

    lines = [
        f"# {' '.join(note.replace(';', ',').split())}"
        for note in (f"At {temperature_C:.1f} C.", *notes)
    ]
    for ion in (ion for ion in ions if ion in _NOT_IN_PHREEQC):
        element, weight = _NOT_IN_PHREEQC[ion]
        lines += ["SOLUTION_MASTER_SPECIES", f"  {element} {name(ion)} 0 {element} {weight}"]
        lines += ["SOLUTION_SPECIES", f"  {name(ion)} = {name(ion)}", "    log_k 0"]
    lines += ["PITZER", "-MacInnes false", "-use_etheta true"]
    for option, parameter in (
        ("-B0", "beta0"),
        ("-B1", "beta1"),
        ("-B2", "beta2"),
        ("-C0", "Cphi"),
    ):
        lines += [option, *(line(parameter, (s.cation, s.anion), s.formula) for s in pairs(ions))]
    alike = [(i, j) for i, j in combinations(ions, 2) if CHARGES[i] * CHARGES[j] > 0]
    lines += ["-THETA", *(line("theta", pair) for pair in alike)]
    lines += [
        "-PSI",
        *(line("psi", (i, j, k)) for i, j in alike for k in ions if CHARGES[k] * CHARGES[i] < 0),
    ]
    return "\n".join([*lines, ""]).encode("utf-8")


def as_thermoml(result: Mapping[str, Any]) -> bytes:
    """γ± of the points that entered the fits, in IUPAC ThermoML 4.0."""
    points = [
        p
        for p in result["points"]
        if p["settled"] and not p["excluded"] and p["ln_gamma"] is not None
    ]
    if any(point["solvent"] != "water" for point in points):
        raise InputError(
            "ThermoML is written for aqueous runs only. Export this one as csv or xlsx."
        )
    compounds = [
        *dict.fromkeys([result["salt"], *(s for p in points for s in p["molality"])]),
        "H2O",
    ]
    root = ElementTree.Element("DataReport", xmlns="http://www.iupac.org/namespaces/ThermoML")

    def add(
        parent: ElementTree.Element, path: str, text: object = None, **children: object
    ) -> ElementTree.Element:
        for tag in path.split("/"):
            parent = ElementTree.SubElement(parent, tag)
        parent.text = None if text is None else _UNPRINTABLE.sub(" ", str(text))
        for tag, value in children.items():
            add(parent, tag, value)
        return parent

    add(root, "Version", nVersionMajor=4, nVersionMinor=0)
    title = result["title"] + " (simulated, not measured)" * result["simulated"]
    add(
        root,
        "Citation",
        sTitle=title,
        sAbstract=" ".join(["Recorded with labemf.", *result["warnings"]]),
    )
    for number, formula in enumerate(compounds, 1):
        add(compound := add(root, "Compound"), "RegNum/nOrgNum", number)
        add(compound, "sCommonName", formula)
    data = add(root, "PureOrMixtureData")
    for number in range(1, len(compounds) + 1):
        add(data, "Component/RegNum/nOrgNum", number)
    method = add(measured := add(data, "Property", nPropNumber=1), "Property-MethodID")
    add(
        method,
        "PropertyGroup/ActivityFugacityOsmoticProp",
        ePropName="Mean ionic activity coefficient",
        eMethodName="Potential difference of an electrochemical cell",
    )
    add(method, "RegNum/nOrgNum", 1)
    add(measured, "PropPhaseID/ePropPhase", "Liquid")
    add(measured, "ePresentation", "Direct value, X")
    add(measured, "PropUncertainty/nUncertAssessNum", 1)
    add(data, "PhaseID/ePhase", "Liquid")
    for number in range(1, len(compounds)):
        variable = add(add(data, "Variable", nVarNumber=number), "VariableID")
        add(variable, "VariableType/eComponentComposition", "Molality, mol/kg")
        add(variable, "RegNum/nOrgNum", number)
    add(
        add(data, "Variable", nVarNumber=len(compounds)),
        "VariableID/VariableType/eTemperature",
        "Temperature, K",
    )
    for point in points:
        row, gamma = add(data, "NumValues"), math.exp(point["ln_gamma"])
        values = [
            *(point["molality"].get(s, 0) for s in compounds[:-1]),
            point["temperature_C"] + ZERO_C,
        ]
        for number, value in enumerate(values, 1):
            add(row, "VariableValue", nVarNumber=number, nVarValue=f"{value:.5g}", nVarDigits=5)
        found = add(row, "PropertyValue", nPropNumber=1, nPropValue=f"{gamma:.4g}", nPropDigits=4)
        add(
            found,
            "PropUncertainty",
            nUncertAssessNum=1,
            nStdUncertValue=f"{gamma * point['u_ln_gamma']:.2g}",
        )
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
