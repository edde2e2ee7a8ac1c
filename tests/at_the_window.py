"""What the tests of the Run page share."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from labemf.gui.fill_in import FillIn
from rehearsing import CALIBRATION

ONE_POINT = CALIBRATION.replace('"calibration"', '"log"').replace("[0.1, 0.4, 1.0]", "0.1")
NEVER_SETTLES = CALIBRATION.replace("max_wait_min = 60", "max_wait_min = 1e6").replace(
    "= 0.01", "= 1e-9"
)


def state(run):
    return run.readouts.state.text()


def do_as_asked(user, run, until):
    card = run.prompt
    while True:
        user.until(lambda: until() or (card.asked and not (card.is_sent or card.deaf.isActive())))
        if until():
            return
        if card.asked and card.asked.must_type:
            user.type(card.entry, f"{card.asked.amount:g}".replace(".", ","), enter=True)
        elif card.asked:
            user.click(card.done)


def asked_to(run, job):
    return lambda: run.prompt.asked and not run.prompt.is_sent and run.prompt.asked.job == job


def click_row(table, row):
    table.scrollTo(index := table.model().index(row, 0))
    QTest.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(index).center()
    )


def open_log(user, run):
    bar = run.tabs.tabBar()
    place = bar.tabRect(run.tabs.indexOf(run.log)).center()
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
    user.until(lambda: run.log.book)
    return run.log


def choose_entry(user, log, value):
    """Click the newest row of the log that has that value."""
    user.until(lambda: any(entry.value == value for entry in log.entries))
    click_row(log.table, [entry.value for entry in log.entries].index(value))


def open_dialog(user):
    def shown():
        return [one for one in user.window.findChildren(FillIn) if one.isVisible()]

    user.until(shown)
    return shown()[0]


def fill_in(user, refused=False, **typed):
    """Type into the dialog that is open, confirm it, and wait until it has gone or has refused."""
    dialog, closed = open_dialog(user), []
    dialog.accepted.connect(lambda: closed.append(True))
    for key, text in typed.items():
        user.type(dialog.lines[key], text)
    user.click(dialog.yes)
    user.until(lambda: closed or dialog.yes.isEnabled())
    assert refused != bool(closed), "it was taken" if closed else dialog.trouble.text()
    return dialog
