"""Where a run stands. It follows from the journal's records, and from nothing else."""

from dataclasses import replace

from labemf.acquisition import events
from labemf.protocol import Add, Contents, Fill, Plan, Prime, Thermostat

_TYPICAL_POINT_S = 1200.0


class Progress:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.step = 0
        self.contents = Contents()
        self.points: list[events.Point] = []
        self.last_measured: Contents | None = None  # unless the run has been stopped since
        self.in_flight: events.AdditionBegun | None = None
        self.delivered_mL = 0.0  # towards the addition in hand
        self.idle_tries = 0  # additions in a row that delivered nothing
        self.drawn_mL: dict[str, float] = {}  # of each stock, since its reservoir was filled
        self.faults = 0
        self.measured: dict[int, tuple[Contents, float]] = {}  # by step, with seconds since filling
        self.paused_s = 0.0  # in all
        self._filled_s = self._paused_at_s = 0.0
        self.just_resumed = False
        self.identities: dict[str, str] = {}

    @property
    def complete(self) -> bool:
        return self.step == len(self.plan.steps)

    @property
    def bath_C(self) -> float | None:
        """The temperature that the steps so far have set."""
        done = reversed(self.plan.steps[: self.step])
        return next((step.temperature_C for step in done if isinstance(step, Thermostat)), None)

    @property
    def can_repeat(self) -> bool:
        """Whether the cell is still as it was for the last point."""
        untouched = self.last_measured is self.contents and not (self.in_flight or self.complete)
        return untouched and isinstance(self.plan.steps[self.step], Prime | Fill | Add)

    def time_left_s(self, time_s: float) -> float:
        """Each point to come is expected to take as long as those so far."""
        done, latest_s = len(self.points), self.points[-1].time_s if self.points else 0.0
        since_first_s = max(0, latest_s - self.points[0].time_s - self.paused_s) if done else 0.0
        per_point_s = (since_first_s + _TYPICAL_POINT_S) / max(done, 1)
        return max(0, (self.plan.points - done) * per_point_s - min(time_s - latest_s, per_point_s))

    def apply(self, record: events.Record) -> None:
        step = None if self.complete else self.plan.steps[self.step]
        match record, step:
            case events.AdditionBegun() as begun, _:
                self.in_flight = begun
            case events.AdditionEnded(delivered_mL=delivered_mL, complete=complete), Add(stock):
                self.in_flight = None
                self.contents = self.contents.plus(stock, delivered_mL)
                self.delivered_mL = 0.0 if complete else self.delivered_mL + delivered_mL
                self.drawn_mL[stock.name] = self.drawn_mL.get(stock.name, 0) + delivered_mL
                self.idle_tries = 0 if delivered_mL else self.idle_tries + 1
                self.just_resumed = False
                self.step += complete
            case events.Refilled(), Add(stock) | Prime(stock):
                self.drawn_mL[stock.name] = 0.0
            case events.Fault(), _:
                self.faults += 1
            case events.Connected(instruments=instruments), _:
                self.just_resumed, self.idle_tries = bool(self.step), 0
                self.identities |= {role: one["identity"] for role, one in instruments.items()}
            case events.Filled(volume_mL=volume_mL), Fill(stock):
                self.contents = Contents().plus(stock, volume_mL)
                self._filled_s = record.time_s
                self.step += 1
            case events.Point() as point, _:
                # Worked out again, since a volume may have been corrected.
                molality = dict.fromkeys(point.molality, 0.0) | self.contents.molality
                if point.step in self.measured:  # it has been measured again
                    self.points.pop()
                self.points.append(replace(point, molality=molality))
                self.just_resumed = False
                self.last_measured = self.contents
                self.measured[point.step] = self.contents, point.time_s - self._filled_s
                self.step += 1
            case events.Repeated(), _:
                self.step = self.points[-1].step
            case events.Paused(time_s=time_s), _:
                self._paused_at_s = time_s
            case events.Continued(time_s=time_s), _:
                self.paused_s += time_s - self._paused_at_s
            case events.Stopped(), _:
                self.last_measured = None
            case events.Prepared(), _:
                if isinstance(step, Thermostat):
                    self.last_measured = None
                self.step += 1
