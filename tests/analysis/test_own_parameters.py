"""Parameters that the user gives reach every result, and are never called published."""

import pytest

from cases import block_of
from labemf import analysis
from labemf.report.phreeqc import as_phreeqc
from published import DATA

TABLES = DATA / "calibration_NaBr.csv", DATA / "NaBr-NaNO3_I3.csv"


@pytest.fixture
def file(tmp_path):
    def write(name, *rows):
        lines = ["parameter,species,value,source", *(f"{row},my notebook" for row in rows)]
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return name

    return write


def test_several_files_are_merged_and_the_later_overrides(labemf, file):
    def ln_gamma(*names):
        given = [word for name in names for word in ("--parameters", name)]
        return labemf("gamma", "NaCl=1", "KCl=1", *given, "--json").json

    first, second = file("a.csv", "theta,K Na,0.1", "beta0,KCl,0.3"), file("b.csv", "beta0,KCl,0.1")
    both = file("c.csv", "theta,K Na,0.1", "beta0,KCl,0.1")
    assert ln_gamma(first, second) == ln_gamma(both) != ln_gamma(second)


def test_a_fit_says_which_kept_values_were_given(labemf, file):
    given = "--parameters", file("mine.csv", "beta0,NaBr,0.1")
    kept = labemf("fit", *TABLES, *given, "--json").json["kept"]
    assert kept["beta0(NaBr)"] == {"value": 0.1, "origin": "given"}
    assert kept["beta1(NaBr)"]["origin"] == "published"
    assert "Kept at their given values: beta0(NaBr)\n" in labemf("fit", *TABLES, *given).stdout


def test_an_export_holds_them_and_names_their_source(labemf, file, tmp_path):
    given = "--parameters", file("mine.csv", "beta0,NaNO3,0.05")
    labemf("export", *TABLES, *given, "--format", "phreeqc", "--out", "block")
    block = (tmp_path / "block").read_text(encoding="utf-8")
    assert block_of(block, "-B0")[frozenset({"Na+", "NO3-"})] == 0.05
    assert "# Given: beta0(NaNO3) = 0.05 (my notebook)" in block
    theta = labemf("fit", *TABLES, *given, "--json").json["parameters"]["theta"]
    assert list(block_of(block, "-THETA").values()) == pytest.approx([theta["value"]], abs=1e-5)


def test_a_fixed_value_reaches_phreeqc():
    readings = [reading for table in TABLES for reading in analysis.read_readings(table)]
    results = analysis.analyse(readings, analysis.Settings(fixed={"psi(Br,NO3,Na)": 0.004}))
    assert list(block_of(as_phreeqc(results)[0].decode(), "-PSI").values()) == [0.004]
