"""What a live run does with an order from another process."""

import math

from labemf.acquisition import Run, controls
from labemf.errors import InputError
from labemf.files.numbers import typed_number
from labemf.live.orders import Order, Reply
from labemf.live.telling import OF_A_STEP
from labemf.runs.journal_readings import JournalReadings
from labemf.runs.live_status import LiveStatus
from labemf.runs.order_records import amendment_for

_FOR_THE_WAIT: dict[str, tuple[controls.Order, str]] = {
    "accept": ("accept now", "The point is taken as it is."),
    "longer": ("wait longer", "The point is held back for 10 min more."),
    "again": ("measure again", "The point is measured again."),
}
_PASSED = "the {} that this was for has passed, so nothing was done. See labemf status."


class Obeying:
    """Carries out orders in a live run. An order that does not apply raises `InputError`."""

    def __init__(self, run: Run, live: LiveStatus) -> None:
        self._run, self._live, self._readings = run, live, JournalReadings(run.journal)

    def is_urgent(self, order: Order) -> bool:
        """Whether `at_once` is for it. Such orders only press a button, so any thread may."""
        is_speed = order.word == "set" and order.value.partition("=")[0].strip() == "speed"
        is_foreign = order.process != self._live.process
        return is_foreign or is_speed or order.word in ("stop", "pause", "continue")

    def at_once(self, order: Order) -> Reply:
        """Carry out an urgent order, on any thread."""
        buttons = self._run.controls
        if order.process != self._live.process:
            raise InputError(_PASSED.format("start of the run"))
        if order.word == "stop":
            buttons.stop()
            return Reply(True, "The run is stopping.")
        if order.word == "set":
            return self._set_speed(order.value.partition("=")[2])
        if buttons.paused == (order.word == "pause"):
            raise InputError("is paused already." if buttons.paused else "is not paused.")
        buttons.paused = not buttons.paused
        return Reply(True, "The run is paused." if buttons.paused else "The run goes on.")

    def in_turn(self, order: Order) -> Reply:
        """Carry out an order that is not urgent, on the run's own thread."""
        run = self._run
        if order.word in OF_A_STEP and order.turn != self._live.turn:
            raise InputError(_PASSED.format("step"))
        if order.word == "answer":
            return self._answer(order)
        if order.word == "again" and self._awaits_an_addition():
            return self._take_back(order)
        if order.word in _FOR_THE_WAIT:
            return self._for_the_wait(order.word)
        if not run.journal.write():
            raise InputError("another program holds the journal, so nothing was changed.")
        amendment = amendment_for(order, self._readings, run.time_s)
        for record in amendment.records:
            run.emit(record)
        if order.word in ("skip", "redo", "extend") and self._live.status:
            run.show()
        return Reply(True, amendment.text, amendment.details)

    def _set_speed(self, typed: str) -> Reply:
        if not self._run.journal.header.simulation:
            raise InputError("is no rehearsal, so its speed cannot be set.")
        if math.isnan(speed := typed_number(typed)) or speed < 1:
            raise InputError(f"{typed!r} is no speed. Give 1 or more.")
        self._run.controls.speed = speed
        return Reply(True, f"The rehearsal goes {speed:g} times as fast as real time.")

    def _answer(self, order: Order) -> Reply:
        if not order.prompt:
            raise InputError("no prompt stands, so there is nothing to answer.")
        if not (question := self._live.question_of(order.prompt)):
            raise InputError(_PASSED.format("prompt"))
        try:
            value = question.prompt.answer_from(order.value)
        except InputError as error:
            raise InputError(f"{error} The prompt is: {question.prompt.text}") from error
        if (doubt := question.prompt.doubt(value)) and not order.sure:
            raise InputError(f"{doubt} If so, add --sure.")
        self._live.note_answer()
        question.answer, question.answered = value, True
        return Reply(True, f"Answered: {question.prompt.text}")

    def _awaits_an_addition(self) -> bool:
        question = self._run.controls.question
        is_asked = question is not None and not question.answered and question.prompt.job == "add"
        return is_asked and self._run.progress.can_take_back

    def _take_back(self, order: Order) -> Reply:
        """Only the operator knows that nothing went in. If it did, it would be asked for twice."""
        if not order.sure:
            raise InputError(
                "an addition has been asked for, so the last point can be measured again only if "
                "none of it has gone in. If so, add --sure."
            )
        self._run.controls.order("take back", self._run.progress.step)
        return Reply(True, "The point is measured again. Add nothing until you are asked anew.")

    def _for_the_wait(self, word: str) -> Reply:
        run, status = self._run, self._live.status
        waits_for_a_person = run.controls.paused or run.controls.question is not None
        measuring = status and status.verdict and status.step == run.progress.step
        can_go_back = word == "again" and waits_for_a_person and run.progress.can_repeat
        if not can_go_back and (waits_for_a_person or not measuring):
            raise InputError(f"no point is being measured just now, so {word} does not apply.")
        order, text = _FOR_THE_WAIT[word]
        run.controls.order(order, run.progress.step)
        return Reply(True, text)
