"""Activity coefficients in IUPAC's ThermoML."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from labemf.errors import InputError
from labemf.report.spreadsheets import UNPRINTABLE
from labemf.thermo import Solvent
from labemf.thermo.constants import ZERO_C
from labemf.thermo.declarations import declarations_of

Point = Mapping[str, Any]
_ATMOSPHERE_KPA = 101.325


@dataclass(frozen=True)
class _System:
    """The points of one set of data. The first of the `solutes` is the salt that is sensed."""

    solutes: tuple[str, ...]
    solvent: tuple[str, ...]

    @classmethod
    def of(cls, point: Point, usual_salt: str) -> Self:
        salt, solvent = (
            point["setup"]["salt"] or usual_salt,
            Solvent.by_name_alone(point["solvent"]),
        )
        shares = {"H2O": 1 - solvent.mass_fraction, solvent.alcohol or "": solvent.mass_fraction}
        parts = tuple(name for name, share in shares.items() if share)
        return cls(tuple(dict.fromkeys([salt, *point["molality"]])), parts)

    @property
    def components(self) -> tuple[str, ...]:
        return *self.solutes, *self.solvent

    @property
    def varied(self) -> tuple[str, ...]:
        """The co-solvent, if the solvent is a mixture."""
        return self.solvent[1:]


def as_thermoml(result: Mapping[str, Any]) -> tuple[bytes, list[str]]:
    """Return the γ± that were measured at equilibrium in IUPAC ThermoML 4.0, and warnings."""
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
    pressure_kPa = tomllib.loads(result["provenance"].get("protocol", "")).get("pressure_kPa")
    if pressure_kPa is None:
        warnings.append(f"No pressure was stated, so the file has {_ATMOSPHERE_KPA} kPa.")
    systems: dict[_System, list[Point]] = defaultdict(list)
    for point in points:
        systems[_System.of(point, result["salt"])].append(point)
    compounds = list(dict.fromkeys(name for system in systems for name in system.components))
    if undefined := _known_by_name_alone(points):
        warnings.append(
            f"The file identifies {', '.join(undefined)} only by the names that were typed, "
            "without charge or molar mass. Add their formulas before you submit it."
        )
    root = Element("DataReport", xmlns="http://www.iupac.org/namespaces/ThermoML")
    _add(root, "Version", nVersionMajor=4, nVersionMinor=0)
    title = result["title"] + (" (simulated, not measured)" if result["simulated"] else "")
    abstract = " ".join(["Recorded with labemf.", *warnings, *result["warnings"]])
    _add(root, "Citation", sTitle=title, sAbstract=abstract)
    numbers = {name: number for number, name in enumerate(compounds, 1)}
    for name, number in numbers.items():
        compound = _add(root, "Compound")
        _add(compound, "RegNum/nOrgNum", number)
        _add(compound, "sCommonName", name)
    for system, own in systems.items():
        data = _add(root, "PureOrMixtureData")
        _describe(data, system, numbers, pressure_kPa or _ATMOSPHERE_KPA)
        for point in own:
            _add_point(data, system, point)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)), warnings


def _known_by_name_alone(points: Sequence[Point]) -> list[str]:
    """The solutes and the co-solvents that labemf does not ship."""
    solutes = {solute for point in points for solute in point["molality"]}
    solvents = map(Solvent.by_name_alone, {point["solvent"] for point in points})
    names = {solute for solute in solutes if declarations_of([solute])}
    return sorted(names | {str(solvent.alcohol) for solvent in solvents if not solvent.ships})


def _describe(
    data: Element, system: _System, numbers: Mapping[str, int], pressure_kPa: float
) -> None:
    """Declare what is measured and what is varied, in the order of `_add_point`'s values."""

    def name_solvent(parent: Element) -> None:
        solvent = _add(parent, "Solvent")
        for name in system.solvent:
            _add(solvent, "RegNum/nOrgNum", numbers[name])

    for name in system.components:
        _add(data, "Component/RegNum/nOrgNum", numbers[name])
    measured = _add(data, "Property", nPropNumber=1)
    method = _add(measured, "Property-MethodID")
    _add(
        method,
        "PropertyGroup/ActivityFugacityOsmoticProp",
        ePropName="Mean ionic activity coefficient",
        eMethodName="Potential difference of an electrochemical cell",
    )
    _add(method, "RegNum/nOrgNum", numbers[system.solutes[0]])
    _add(measured, "PropPhaseID/ePropPhase", "Liquid")
    _add(measured, "ePresentation", "Direct value, X")
    name_solvent(measured)
    _add(measured, "eStandardState", "Standard molality (1 mol/kg) solute")
    _add(measured, "PropUncertainty/nUncertAssessNum", 1)
    _add(data, "PhaseID/ePhase", "Liquid")
    pressure = _add(data, "Constraint")
    _add(pressure, "ConstraintID/ConstraintType/ePressure", "Pressure, kPa")
    _add(pressure, "nConstraintValue", f"{pressure_kPa:.6g}")
    _add(pressure, "nConstrDigits", len(f"{pressure_kPa:.6g}".replace(".", "")))
    variables = [
        *(("eComponentComposition", "Molality, mol/kg", name) for name in system.solutes),
        ("eTemperature", "Temperature, K", None),
        *(("eSolventComposition", "Solvent: Mass fraction", name) for name in system.varied),
    ]
    for number, (kind, quantity, compound) in enumerate(variables, 1):
        variable = _add(data, "Variable", nVarNumber=number)
        identity = _add(variable, "VariableID")
        _add(identity, f"VariableType/{kind}", quantity)
        if compound:
            _add(identity, "RegNum/nOrgNum", numbers[compound])
            name_solvent(variable)


def _add_point(data: Element, system: _System, point: Point) -> None:
    row, gamma = _add(data, "NumValues"), math.exp(point["ln_gamma"])
    values = [point["molality"].get(solute, 0) for solute in system.solutes]
    values.append(point["temperature_C"] + ZERO_C)
    values += [Solvent.by_name_alone(point["solvent"]).mass_fraction for _ in system.varied]
    for number, value in enumerate(values, 1):
        _add(row, "VariableValue", nVarNumber=number, nVarValue=f"{value:.5g}", nVarDigits=5)
    found = _add(row, "PropertyValue", nPropNumber=1, nPropValue=f"{gamma:.4g}", nPropDigits=4)
    u_gamma = f"{gamma * point['u_ln_gamma']:.2g}"
    _add(found, "PropUncertainty", nUncertAssessNum=1, nStdUncertValue=u_gamma)


def _add(parent: Element, path: str, text: object = None, **children: object) -> Element:
    for tag in path.split("/"):
        parent = ElementTree.SubElement(parent, tag)
    parent.text = None if text is None else UNPRINTABLE.sub(" ", str(text))
    for tag, value in children.items():
        _add(parent, tag, value)
    return parent
