"""Choosing a table's columns by clicking them."""

import pytest
from PySide6.QtCore import QPoint, Qt

from published import DATA


def click_column(qtbot, view, index):
    header = view.table.horizontalHeader()
    place = QPoint(header.sectionViewportPosition(index) + 12, 8)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)


def choose(qtbot, box, text):
    box.setCurrentIndex(box.findText(text) - 1)
    qtbot.keyClick(box, Qt.Key.Key_Down)


def test_a_refused_table_is_read_by_clicks_with_the_terminals_numbers(user, qtbot, labemf):
    path, page = DATA / "files" / "log-concentration.txt", user.go("Results")
    page.open(path)
    view = page.file
    user.until(lambda: view.isVisible() and view.table.model().columnCount() == 3)
    choose(qtbot, view.role, "molality")
    click_column(qtbot, view, 1)
    choose(qtbot, view.units["m_unit"], "log-mol/L")
    choose(qtbot, view.units["E_unit"], "mV")
    user.until(lambda: "names no salt" in page.strip.text())
    user.type(view.salt, "NaCl", enter=True)
    user.until(lambda: "NaCl from 'log10x' (log10 of mol/L)" in view.account.text())
    read = [word for hint in page.hints.text().split("; ") for word in ("--read", hint)]
    slope_mV = labemf("calibrate", path, *read, "--json").json["slope_mV"]
    assert page.study.results.calibrations[0].slope_mV == pytest.approx(slope_mV)
    assert "▸ NaCl" in view.table.model().headers[1]


def test_of_two_potentials_the_one_that_is_clicked_counts(user, qtbot, tmp_path):
    rows = "m_NaCl,A (mV),B (mV)\n0.01,1,101\n0.1,111,212\n1,221,322\n"
    (tmp_path / "two.csv").write_text(rows, encoding="utf-8")
    page = user.go("Results")
    page.open(tmp_path / "two.csv")
    user.until(lambda: page.file.isVisible() and page.file.table.model().columnCount() == 3)
    assert "both look like the potential" in page.strip.text()
    click_column(qtbot, page.file, 2)
    user.until(lambda: page.study.points)
    assert [reading.E_mV for reading in page.study.readings] == [101, 212, 322]
