"""An exported file carries all that its reader needs to take its numbers rightly."""

import csv
from dataclasses import replace

import pytest

from cases import ln_gamma_in_phreeqc
from labemf import analysis, thermo
from labemf.report import write_export
from labemf.report.paper_tables import paper_tables
from labemf.report.tabular import written
from published import DATA

TITRATION = DATA / "NaCl-NaNO3_I1.csv"


@pytest.mark.parametrize("simulated", [True, False])
def test_each_row_of_a_csv_table_says_if_it_is_simulated(simulated):
    readings = [replace(r, simulated=simulated) for r in analysis.read_readings(TITRATION)[::3]]
    tables = paper_tables(analysis.analyse(readings)).tables
    assert tables.keys() == {"points", "harned", "models", "conditions"}
    for table in tables.values():
        _, *rows = csv.reader(written([table], "csv", []).decode("utf-8-sig").splitlines())
        assert {",".join(row).count("simulated") for row in rows} == {int(simulated)}


@pytest.mark.parametrize("own", [{"alpha1(NaCl)": 1.4}, {"beta2(NaCl)": 0.3, "alpha2(NaCl)": 3}])
def test_phreeqc_is_given_a_users_own_exponents(tmp_path, own):
    parameters = tuple(thermo.Parameter(key, value, "mine") for key, value in own.items())
    readings = [
        replace(reading, setup=replace(reading.setup, parameters=parameters))
        for reading in analysis.read_readings(TITRATION)
    ]
    write_export(analysis.analyse(readings), "phreeqc", tmp_path / "pitzer.phr")
    block = (tmp_path / "pitzer.phr").read_text(encoding="utf-8")
    ours = thermo.model().with_parameters(parameters).activities({"NaCl": 1.0}).ln_gamma["NaCl"]
    theirs = ln_gamma_in_phreeqc(block, {"Na": 1, "Cl": 1}, "Na+", "Cl-")
    assert theirs == pytest.approx(ours, abs=5e-4)
