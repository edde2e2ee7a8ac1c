"""What the Run page may say of a run. A value that is no longer being read is not shown."""

from dataclasses import dataclass

from labemf.acquisition import events
from labemf.equilibrium import Verdict
from labemf.gui import readouts
from labemf.gui.session import Seen, tone_of_stop
from labemf.gui.theme import Tone
from labemf.live.states import HEARTBEAT_S, RunStatus

_SILENT_S = 3 * HEARTBEAT_S
_DOING = {
    "thermostat": "Reaching temperature",
    "prime": "Priming the burette",
    "restock": "Refilling the reservoirs",
    "drain": "Draining the cell",
    "fill": "Filling the cell",
    "soak": "Conditioning electrodes",
    "add": "Adding",
    "measure": "Measuring",
}


@dataclass
class RunState:
    """It is given the journal's events, and then the status that was read before them."""

    ending: tuple[Tone, str] | None = None
    stopping: bool = False
    screen: events.Status | None = None
    _seen: Seen | None = None
    _sample: events.Sample | None = None
    _faulty: bool = False
    _paused: bool = False  # by the journal; the status says so as soon as a pause is asked for

    def heed(self, event: events.Record | events.Sample) -> None:
        """Take in an event of the journal."""
        match event:
            case events.Sample():
                self._sample, self._faulty = event, False
            case events.Fault():
                self._sample, self._faulty = None, True
            case events.Recovered():
                self._faulty = False
            case events.Paused() | events.Continued():
                self._paused = isinstance(event, events.Paused)
            case events.Stopped() if self.stopping and self._seen:
                # The doser stands. The status follows once a hung instrument has been given up.
                self.ending = tone_of_stop(event.reason), "Stopped"
            case events.Connected():
                self._faulty = self._paused = False

    def see(self, seen: Seen) -> None:
        """Take in the latest status."""
        if seen.screen and self.screen and seen.screen.step != self.screen.step:
            self._faulty = False
        self._seen, self.screen = seen, seen.screen or self.screen
        match seen.live.state:
            case "complete":
                self.ending = "good", "Complete"
            case "crashed":
                self.ending = "bad", "Crashed"
            case "stopped":
                self.ending = tone_of_stop(seen.live.stop_reason), "Stopped"

    def see_amended(self, status: RunStatus) -> None:
        """Take in the status of a run that had ended, and whose plan may have changed since."""
        had_more = self._seen is not None and self._seen.live.state != "complete"
        self._seen = Seen(status, None)
        if status.state == "complete":
            self.ending = "good", "Complete"
        elif not had_more:
            self.ending = "quiet", "More to measure"

    @property
    def points(self) -> tuple[int, int]:
        """How many are done, and how many are planned."""
        return (self._seen.live.points_done, self._seen.live.points) if self._seen else (0, 0)

    @property
    def current(self) -> Seen | None:
        """The status, unless the run is over, is stopping or has fallen silent."""
        return None if self.ending or self.stopping or self._is_silent else self._seen

    @property
    def waits_for_a_person(self) -> bool:
        """Whether the run is at a prompt or in a pause."""
        return bool(self.current and (self._paused or self.current.live.prompt))

    @property
    def verdict(self) -> Verdict | None:
        """The equilibrium rule's verdict, while a point is being waited for."""
        screen = self.current.screen if self.current else None
        return screen.verdict if screen and not (self.waits_for_a_person or self._faulty) else None

    @property
    def sample(self) -> events.Sample | None:
        """The latest sample, while the meter is being read."""
        sample, since_s = self._sample, self.screen.time_s if self.screen else 0.0
        is_idle = self.waits_for_a_person and sample and sample.time_s >= since_s
        return sample if self.verdict or is_idle else None

    @property
    def temperature_C(self) -> float | None:
        """The temperature of the latest sample, or else of the step."""
        if self.sample:
            return self.sample.cell_C
        is_fresh = self.current and not (self.waits_for_a_person or self._faulty)
        return self.screen.temperature_C if self.screen and is_fresh else None

    def headline(self) -> tuple[Tone, str]:
        """Say in a word or two how the run stands, and in which tone."""
        live = self._seen.live if self._seen else None
        if self.ending:
            return self.ending
        if self.stopping:
            return "busy", "Stopping"
        if self._is_silent:
            return "bad", "No word from the run"
        if live and live.prompt:
            return "needed", "Your turn"
        if not live or not self.screen:
            return "busy", "Connecting"
        if self._faulty:
            return "bad", "No reply, trying again"
        if live.paused:
            return ("attention", "Paused") if self._paused else ("busy", "Pausing")
        if self.verdict:
            return readouts.of_verdict(self.verdict)
        return "busy", _DOING[self.screen.do]

    def advice(self) -> str:
        """What to make of the headline while the run is live, if that needs saying."""
        if self._is_silent:
            return "Wait a little. If it stays so, press Stop and then Resume."
        if self._faulty and self.current:
            return "Check the instrument's cable and power."
        if self._paused and self.current and not self.current.live.prompt:
            return "Nothing is added or accepted until you press Continue."
        return readouts.advice_on(self.verdict) if self.verdict else ""

    @property
    def _is_silent(self) -> bool:
        return self._seen is not None and self._seen.live.age_s > _SILENT_S
