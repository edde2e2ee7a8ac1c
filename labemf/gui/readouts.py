"""The large values, to be read from across the room."""

from PySide6.QtWidgets import QFrame, QWidget

from labemf.equilibrium import State, Verdict
from labemf.gui.theme import SYMBOLS, Tone
from labemf.gui.widgets import card, column, label, restyle, row, yielding
from labemf.report import words

_SHORTEST_FORECAST_S = 60
_WORDS: dict[State, tuple[Tone, str, str]] = {
    State.SETTLED: ("good", "Settled", ""),
    State.STARTING: ("busy", "Settling", "The drift is not known yet."),
    State.RELAXING: ("busy", "Settling", ""),
    State.GAP: ("busy", "Settling", "Some readings were missed, so it takes longer."),
    State.TEMPERATURE: ("busy", "Reaching temperature", "If this lasts, check the bath."),
    State.CREEPING: ("attention", "Drifting steadily", "If this lasts, condition the electrodes."),
    State.NOISY: ("attention", "Noisy signal", "If this lasts, check shielding and stirrer."),
    State.COARSE: ("attention", "Too few digits", "The meter's steps hide so small a drift."),
    State.UNEXPECTED: ("attention", "Unexpected potential", "Check what went into the cell."),
    State.OVERFLOW: ("bad", "No signal", "Check that both electrodes are plugged in and wet."),
    State.STUCK: ("bad", "The reading is frozen", "Check the meter's hold key, and the leads."),
    State.NO_RESPONSE: ("bad", "The addition had no effect", "Check the burette and its tip."),
}
"""By what the equilibrium rule says: a tone, a headline, and what to make of it."""


class Readout(QFrame):
    """`widest` is a value that sets the width, so that nothing moves when the digits change."""

    def __init__(self, caption: str, form: str, widest: float) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._form, self._widest = form, widest
        self.caption, self.value = label(caption, "muted"), label("–", "value")
        self.setLayout(box := column(None, self.caption, self.value, None, gap=0))
        box.setContentsMargins(14, 10, 14, 6)

    def set(self, value: float | None) -> None:
        """Show the value, or a dash for None."""
        self.value.setText("–" if value is None else format(value, self._form).replace("-", "−"))

    def showEvent(self, _: object) -> None:
        """Make room for the widest value, so that nothing moves as it changes."""
        widest = format(self._widest, self._form).replace("-", "−")
        self.value.setMinimumWidth(self.value.fontMetrics().horizontalAdvance(widest))


class Readouts(QWidget):
    """The state in words, beside the potential, the drift and the temperature."""

    def __init__(self) -> None:
        super().__init__()
        self.state = yielding(label("", "state", wrap=True))
        self.detail = yielding(label(wrap=True))
        self._card = card(column(None, self.state, self.detail, None, gap=2), margin=0)
        self._card.setContentsMargins(14, 2, 8, 2)
        self._card.setFixedHeight(106)
        self.potential = Readout("Potential, mV", ".3f", -888.0)
        self.drift = Readout("Drift, mV/min", "+.3f", -8.0)
        self.temperature = Readout("Temperature, °C", ".2f", 88.0)
        self.drift.setMinimumWidth(226)
        self.setLayout(row((self._card, 1), self.potential, self.drift, self.temperature))

    def say(self, tone: Tone, text: str) -> None:
        """Show the state, in the colour of that tone."""
        self.state.setText(f"{SYMBOLS[tone]} {text[:1].upper()}{text[1:]}")
        restyle(self._card, "tone", tone)

    def set_drift(self, verdict: Verdict | None) -> None:
        """Show the verdict's drift and its limit, in mV/min."""
        self.drift.set(verdict.drift_mV_per_min if verdict else None)
        if verdict:
            self.drift.caption.setText(f"Drift, mV/min (limit {verdict.limit_mV_per_min:g})")

    def clear(self) -> None:
        """Blank the numbers, so that old ones cannot pass for new."""
        for readout in (self.potential, self.drift, self.temperature):
            readout.set(None)


def of_verdict(verdict: Verdict) -> tuple[Tone, str]:
    """A headline for the wait in hand."""
    tone, headline, _ = _words_for(verdict)
    if not verdict.time_left_s or verdict.time_left_s < 0:
        return tone, headline
    left = words.duration(max(verdict.time_left_s, _SHORTEST_FORECAST_S))
    if verdict.settled:
        return tone, f"{headline}, held for {left}"
    return tone, f"{headline}, about {left} left" if verdict.state is State.RELAXING else headline


def advice_on(verdict: Verdict) -> str:
    """What goes beneath that headline. It is empty if there is nothing to add."""
    return _words_for(verdict)[2]


def _words_for(verdict: Verdict) -> tuple[Tone, str, str]:
    """Most waits end with a little while in which noise still hides a small drift."""
    if verdict.state in (State.NOISY, State.COARSE) and verdict.nearly_there:
        return "busy", "Nearly settled", ""
    return _WORDS[verdict.state]
