"""ThermoML and PHREEQC, of several systems and solvents."""

import math

import pytest
from lxml import etree

from cases import rehearsed
from labemf import runs, thermo
from outside import THERMOML_SCHEMA, needs_thermoml_schema
from published import DATA


def sets_in(path):
    """By the compound whose γ± it has, the solvent's parts and the last point's variables."""
    document = etree.parse(path)
    names = [name.text for name in document.findall(".//{*}sCommonName")]

    def named(parent, place):
        return [
            names[int(one.text) - 1] for one in parent.findall(f"{place}/{{*}}RegNum/{{*}}nOrgNum")
        ]

    return [
        (
            *named(data, "{*}Property/{*}Property-MethodID"),
            named(data, "{*}Property/{*}Solvent"),
            [
                float(one.text)
                for one in data.findall("{*}NumValues")[-1].iterfind(".//{*}nVarValue")
            ],
        )
        for data in document.findall("{*}PureOrMixtureData")
    ]


def test_each_system_of_a_selection_names_its_own_salt(labemf, tmp_path):
    labemf("export", DATA / "NaCl-NaNO3_I1.csv", DATA / "NaBr-NaNO3_I3.csv", "--format", "thermoml")
    assert [one[:2] for one in sets_in(tmp_path / "thermoml.xml")] == [
        ("NaCl", ["H2O"]),
        ("NaBr", ["H2O"]),
    ]


def test_a_mixed_solvent_is_named_with_its_share(tmp_path):
    path = runs.export(rehearsed("ethanol"), "thermoml", tmp_path / "t.xml")
    (_, water, _), (_, mixed, values) = sets_in(path)
    assert (water, mixed) == (["H2O"], ["H2O", "ethanol"])
    assert values[1:] == [pytest.approx(318.15, abs=0.1), 0.2]


@needs_thermoml_schema
def test_the_thermoml_of_a_mixed_solvent_is_valid(tmp_path):
    path = runs.export(rehearsed("ethanol"), "thermoml", tmp_path / "t.xml")
    etree.XMLSchema(etree.parse(THERMOML_SCHEMA)).assertValid(etree.parse(path))


def test_phreeqcs_law_of_temperature_gives_our_values(labemf, tmp_path):
    """The law is that of the PITZER block in the manual of PHREEQC 3."""
    labemf("export", DATA / "NaCl-NaNO3_I6.csv", "--format", "phreeqc")
    lines = (tmp_path / "pitzer.phr").read_text(encoding="utf-8").partition("-B0")[2].splitlines()
    a = [*map(float, next(line for line in lines if "Na+ Cl-" in line).split()[2:]), 0, 0, 0, 0, 0]
    T, Tr = 318.15, 298.15
    terms = 1, 1 / T - 1 / Tr, math.log(T / Tr), T - Tr, T**2 - Tr**2, T**-2 - Tr**-2
    ours = thermo.model().parameters["beta0(NaCl)"]
    assert sum(x * y for x, y in zip(a, terms, strict=False)) == pytest.approx(
        ours.at(45), abs=1e-5
    )
    assert abs(ours.at(45) - ours.value) > 0.005
