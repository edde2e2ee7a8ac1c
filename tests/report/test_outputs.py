"""Reports and exports, read by other people's programs."""

import openpyxl
import pytest
from lxml import etree, html

from cases import ln_gamma_in_phreeqc
from labemf import runs
from outside import THERMOML_SCHEMA, needs_thermoml_schema
from rehearsing import write

TITLE, REASON = "<script>alert(1)</script> & ; END", "=1+1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    parent = tmp_path_factory.mktemp("outputs")
    runs.rehearse(write(parent, title=TITLE, ionic_strength=[1, 3]), parent / "run")
    runs.exclude(parent / "run", 5, REASON)
    return parent / "run"


def test_the_report_stands_alone_and_keeps_text_as_text(labemf, folder):
    page = html.parse(labemf("report", folder, "--json").json["file"])
    assert page.findtext(".//h1") == TITLE
    assert not page.findall(".//script")
    assert [image.get("src")[:5] for image in page.iter("img")] == ["data:"] * 6
    assert (folder / "figures" / "harned-2.pdf").read_bytes().startswith(b"%PDF")


def test_spreadsheets_get_no_formulas(labemf, folder):
    labemf("export", folder, "--format", "xlsx", "--out", "r.xlsx")
    cells = [cell for row in openpyxl.load_workbook("r.xlsx")["Points"] for cell in row]
    assert [cell.data_type for cell in cells if cell.value == REASON] == ["s"]
    assert f",'{REASON}" in runs.export(folder, "csv").read_text(encoding="utf-8")
    assert (
        "journal" in labemf("export", folder, "--out", folder / "journal.sqlite", status=2).stderr
    )


def test_an_excluded_point_stays_out_when_the_csv_is_read_back(labemf, folder):
    assert labemf("fit", runs.export(folder, "csv"), "--json").json["n"] == 14


def test_phreeqc_gives_our_gamma_from_our_block(folder):
    block = runs.export(folder, "phreeqc").read_text(encoding="utf-8")
    point = runs.analyse(folder).points[11]
    chloride, nitrate = point.reading.molality.values()
    solution = {"Na": chloride + nitrate, "Cl": chloride, "N": nitrate}
    found = ln_gamma_in_phreeqc(block, solution, "Na+", "Cl-")
    assert found == pytest.approx(point.ln_gamma, abs=0.002)


@needs_thermoml_schema
def test_the_thermoml_is_valid(folder):
    document = etree.parse(runs.export(folder, "thermoml"))
    etree.XMLSchema(etree.parse(THERMOML_SCHEMA)).assertValid(document)
    assert len(document.findall(".//{*}NumValues")) == 7  # of 8 mixtures, one is excluded


def test_a_run_opens_as_frames(folder):
    points, samples = runs.frames(folder)
    assert points["m_NaNO3"].max() == pytest.approx(2.175, abs=0.001)
    assert len(samples) == runs.analyse(folder).samples
