"""The library as a place to work."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices

from published import DATA

TABLES = [DATA / f"NaBr-NaNO3_I{strength}.csv" for strength in (1, 3, 5)]


@pytest.fixture
def page(user):
    page = user.go("Library")
    user.will_pick(DATA / "calibration_NaBr.csv", *TABLES)
    user.click(page.add)
    user.answer("Haghtalab 1990")
    user.until(lambda: page.workbench.results)
    return page


def fitted(user, bench):
    bench.tabs.setCurrentWidget(bench.fit)
    user.until(lambda: bench.fit.study)
    return bench.fit.study.fitted


def test_tables_with_one_citation_are_told_apart(user, page):
    user.click(page.views["Entries"])
    model = page.runs.model()
    rows = {own[2:4] for own in zip(*model.cells, strict=True)}
    assert {("NaBr + NaNO3", strength) for strength in "135"} < rows
    page.runs.selectRow(1)
    user.until(lambda: "ln γ±" in page.points.model().headers)


def test_a_system_is_fitted_as_in_the_terminal_with_and_without_a_series(user, qtbot, labemf, page):
    bench = page.workbench
    assert [one.name for one in bench.plot.panels.chart.series] == ["I = 1", "I = 3", "I = 5"]
    bench.published.setChecked(True)
    assert sum(line.predicted for line in bench.plot.panels.chart.lines) == 3
    terminal = labemf("library", "fit", "NaBr", "NaNO3", "--json").json
    found = fitted(user, bench)
    assert found.n == terminal["n"]
    assert found.fit.parameters["theta"].value == pytest.approx(
        terminal["parameters"]["theta"]["value"]
    )

    last = bench.series.visualRect(bench.series.model().index(2, 1)).center()
    qtbot.mouseClick(bench.series.viewport(), Qt.MouseButton.LeftButton, pos=last)
    assert bench.fit.study is None
    assert fitted(user, bench).n == terminal["n"] - 25
    user.click(bench.fit.store)
    user.answer("mine")
    user.until(lambda: "library:mine@1" in page.strip.text())
    user.click(page.views["Parameter sets"])
    user.until(lambda: "mine" in page.sets.toPlainText())


def test_a_report_is_made_of_what_is_ticked(user, page, tmp_path, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", (opened := []).append)
    user.will_pick(tmp_path)
    user.click(page.workbench.report)
    user.until(lambda: opened)
    assert "Haghtalab 1990" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_table_is_withdrawn_and_taken_in_again(user, labemf, page):
    user.click(page.views["Entries"])
    page.runs.selectRow(2)
    user.click(page.withdraw)
    user.answer("a misprint")
    user.until(lambda: page.runs.model().rowCount() == 3)
    user.until(lambda: page.workbench.results and len(page.workbench.results.harned) == 2)
    assert labemf("library", "history", "--json").json["history"][-1]["reason"] == "a misprint"
    user.click(page.views["History"])
    page.history.selectRow(page.history.model().rowCount() - 1)
    user.click(page.take_in)
    user.answer("it was right")
    user.until(lambda: page.runs.model().rowCount() == 4)


def test_choices_and_their_errors_do_not_linger(user, page):
    bench = page.workbench
    user.click(bench.choices)
    user.type(bench.form.editors["slope"], "x", enter=True)
    user.until(lambda: "will not do" in page.strip.text())
    user.choose(bench.system, "NaBr")
    user.until(lambda: bench.results)
    assert (bench.choices.text(), page.strip.text()) == ("Choices", "")
