"""Where a run stands. It follows from the journal's records, and from nothing else."""

from labemf.acquisition import events
from labemf.protocol import Add, Contents, Fill, Plan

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

    @property
    def complete(self) -> bool:
        return self.step == len(self.plan.steps)

    def time_left_s(self, time_s: float) -> float:
        """Each point to come is expected to take as long as those so far."""
        done, latest_s = len(self.points), self.points[-1].time_s if self.points else 0.0
        per_point_s = (latest_s + _TYPICAL_POINT_S) / (done + 1)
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
                self.step += complete
            case events.Filled(volume_mL=volume_mL), Fill(stock):
                self.contents = Contents().plus(stock, volume_mL)
                self.step += 1
            case events.Point() as point, _:
                self.points.append(point)
                self.last_measured = self.contents
                self.step += 1
            case events.Stopped(), _:
                self.last_measured = None
            case events.Prepared(), _:
                self.step += 1
