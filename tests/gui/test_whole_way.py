"""From a new protocol to a report, with the mouse and the keyboard alone."""

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPushButton

from at_the_window import asked_to, choose_entry, do_as_asked, fill_in, open_dialog, open_log


def weighed_protocol(user, path):
    user.press(user.go("Home"), "New protocol")
    user.until(lambda: user.window.tabs["Protocol"].isChecked())
    page = user.window.page("Protocol")
    user.until(lambda: page.planned and len(page.planned.protocol.series) == 1)
    (adder,) = (one for one in page.findChildren(QPushButton) if one.menu() and one.isVisible())
    next(one for one in adder.menu().actions() if one.text().startswith("Titration")).trigger()
    for key, typed in {"second_salt": "NaNO3", "ionic_strength": "1", "points": "4"}.items():
        user.type(page.form.editors["series", 1, key], typed)
    page.tabs.setCurrentWidget(page.weighing)
    user.until(lambda: page.planned and "1 mol/kg NaNO3" in page.weighing.cards)
    card = page.weighing.cards["1 mol/kg NaNO3"]
    user.type(card.fields["NaNO3"], "85.2")
    user.type(card.fields["water"], "1000.5")
    user.until(lambda: page.planned and "1.0019" in card.outcome.text())  # 84.995 g/mol
    user.will_pick(path)
    user.click(page.files.save)
    return page


def test_from_a_new_protocol_to_a_report(user, labemf, tmp_path, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", (opened := []).append)
    protocol = weighed_protocol(user, tmp_path / "mine.toml")
    user.choose(protocol.bench, "adding by hand")
    user.click(protocol.start)

    run = user.window.page("Run")
    do_as_asked(user, run, until=lambda: asked_to(run, "add")() and run.status.points_done == 2)
    user.until(lambda: not run.prompt.deaf.isActive())
    right = run.prompt.asked.amount
    wrong = round(right + 0.09, 2)  # as when the last two digits change places
    user.type(run.prompt.entry, f"{wrong:g}", enter=True)
    user.until(lambda: run.status.points_done > 2)
    log = open_log(user, run)
    choose_entry(user, log, wrong)
    user.click(log.correct)
    user.type(open_dialog(user).lines["value"], f"{right:g}")
    fill_in(user, reason="two digits changed places")
    user.until(lambda: log.chosen.value == right)
    do_as_asked(user, run, until=lambda: not run.running)

    bench = user.go("Library").workbench
    user.until(lambda: bench.results and bench.results.harned)
    bench.tabs.setCurrentWidget(bench.fit)
    user.until(lambda: bench.fit.study)
    terminal = labemf("library", "fit", "NaCl", "NaNO3", "--simulated", "--json").json
    for name, found in bench.fit.study.fitted.fit.parameters.items():
        expected = terminal["parameters"][name]
        assert (found.value, found.u) == pytest.approx((expected["value"], expected["u"]))
    (line,) = labemf("analyse", run.folder, "--json").json["harned"]
    assert bench.results.harned[0].alpha == pytest.approx(line["alpha"])

    user.will_pick(tmp_path)
    user.click(bench.report)
    user.until(lambda: opened)
    assert f"{line['alpha']:.3f}"[:-1] in (tmp_path / "report.html").read_text(encoding="utf-8")
    results = user.go("Results")
    user.until(lambda: results.study and results.study.run.complete)
    user.click(results.report)
    user.until(lambda: len(opened) == 2)
    assert "two digits changed places" in (run.folder / "report.html").read_text(encoding="utf-8")
