"""Activity coefficients in IUPAC's ThermoML."""

import math
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from labemf.errors import InputError
from labemf.report.spreadsheets import UNPRINTABLE
from labemf.thermo.constants import ZERO_C


def as_thermoml(result: Mapping[str, Any]) -> tuple[bytes, list[str]]:
    """The γ± that were measured at equilibrium, in IUPAC ThermoML 4.0; and warnings."""
    sound = [
        p
        for p in result["points"]
        if p["settled"] and p["excluded"] is None and p["ln_gamma"] is not None
    ]
    points = [point for point in sound if not point["ln_gamma_assumed"]]
    if not points:
        raise InputError(
            "No γ± was measured here, and ThermoML is for measured values: a calibration only "
            "assumes them. Export this as csv or xlsx."
        )
    warnings = []
    if assumed := len(sound) - len(points):
        warnings.append(f"{assumed} points are left out, since their γ± was assumed, not measured.")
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
        parent.text = None if text is None else UNPRINTABLE.sub(" ", str(text))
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
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)), warnings
