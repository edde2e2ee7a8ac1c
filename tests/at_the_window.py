"""What the tests of the Run page share."""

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
