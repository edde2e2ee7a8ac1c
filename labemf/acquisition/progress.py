"""Where a run stands. It follows from the journal's records, and from nothing else."""

from collections.abc import Iterator
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.exchange_state import Exchange
from labemf.acquisition.fillings import Filling, Measured, Pour
from labemf.acquisition.transitions import apply_record
from labemf.protocol import (
    Add,
    Contents,
    Drain,
    Fill,
    Measure,
    Plan,
    Prime,
    Restock,
    Step,
    Thermostat,
)
from labemf.protocol.exchanges import prepares_filling


class Progress:
    """Give it each record in turn, with `apply`."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        """With the changes so far."""
        self.as_written = list(plan.steps)
        """The steps of the protocol and of its extensions, without skips and repeats."""
        self.step = 0
        self.fillings: list[Filling] = []
        self.measured: dict[int, Measured] = {}
        """By step, in the order of the points."""
        self.in_flight: events.AdditionBegun | None = None
        self.exchange: Exchange | None = None
        """While the dosers change the cell's solution, and the electrodes may be bare."""
        self.contents_known = False
        """Whether nothing has cast doubt on what the journal has in the cell."""
        self.filling_failed = False
        """Whether a filling did not cover the electrodes, and nobody has seen to it."""
        self.wasted_mL = 0.0
        """Since the waste bottle was emptied."""
        self.own_repeats: set[tuple[int, str]] = set()
        """The groups and half-curves that the run has repeated by itself."""
        self.surplus_mL: dict[str, float] = {}
        """By stock, what is in the cell ahead of the plan."""
        self.surplus_steps: set[int] = set()
        """The additions that nobody planned."""
        self.drawn_mL: dict[str, float] = {}
        """Of each stock, since its reservoir was filled."""
        self.counters_mL: dict[str, float] = {}
        """By role, what each doser should read, where that is known."""
        self.instruments: dict[str, dict[str, Any]] = {}
        """By role, as each last described itself."""
        self.adjusted: dict[str, float] = {}
        """The settings that have been changed, by key."""
        self.doubt: events.Doubted | None = None
        """Until a point bears the journal out, or the operator does."""
        self.hindered: events.Hindered | None = None
        self.vouched = False
        """Whether the operator has vouched for what is now in the cell."""
        self.bath_pending = False
        self.just_resumed = False
        self.idle_tries = 0
        """Additions in a row that delivered nothing."""
        self.faults = 0
        self.sleeps = 0
        self.unsettled_in_a_row = 0
        self.amendments = 0
        """Corrections, exclusions and changes of settings so far."""
        self.paused_s = 0.0
        """In all."""
        self.is_paused = False
        """Whether a pause has begun, and neither it nor the run has been ended."""
        self.paused_at_s = 0.0
        self.as_for_last_point = False
        self._bath_C_found: tuple[Plan, int, float | None] = plan, 0, None

    @property
    def complete(self) -> bool:
        """Whether no step is left."""
        return self.step == len(self.plan.steps)

    @property
    def step_in_hand(self) -> Step | None:
        """None once the run is complete."""
        return None if self.complete else self.plan.steps[self.step]

    @property
    def contents(self) -> Contents:
        """Of the cell, now."""
        return self.fillings[-1].contents() if self.fillings else Contents()

    @property
    def points(self) -> list[events.Point]:
        """With any corrections."""
        return [one.point for one in self.measured.values()]

    @property
    def last_point(self) -> Measured | None:
        """None before the first."""
        return next(reversed(self.measured.values()), None)

    @property
    def delivered_mL(self) -> float:
        """Towards the addition in hand."""
        return sum(pour.amount_in("mL") for pour in self.pours_at(self.step))

    @property
    def bath_C(self) -> float | None:
        """The temperature that the steps so far have set."""
        plan, step, bath_C = self._bath_C_found
        if plan is not self.plan or step != self.step:  # it is asked for at every sample
            done = reversed(self.plan.steps[: self.step])
            bath_C = next((one.temperature_C for one in done if isinstance(one, Thermostat)), None)
            self._bath_C_found = self.plan, self.step, bath_C
        return bath_C

    @property
    def awaits_bath(self) -> bool:
        """Whether the operator has done all that can be done until the bath is ready."""
        return self.bath_pending and not (self.exchange or prepares_filling(self.step_in_hand))

    @property
    def suspects(self) -> tuple[int, ...]:
        """The steps of the points that are in doubt, until the operator has looked into it."""
        doubt = self.doubt or (self.exchange.blocked if self.exchange else None)
        return doubt.suspects if doubt else ()

    @property
    def can_repeat(self) -> bool:
        """Whether the cell is still as it was for the last point."""
        untouched = self.as_for_last_point and not self.in_flight
        return untouched and isinstance(self.step_in_hand, Prime | Restock | Drain | Fill | Add)

    @property
    def can_take_back(self) -> bool:
        """Whether it is so unless the operator has made the addition that was asked for."""
        return self.as_for_last_point and self.in_flight is not None and not self.in_flight.doser

    def pours_at(self, step: int) -> list[Pour]:
        """What went into the cell at that step."""
        filling = self.filling_at(step)
        return filling.at_step(step) if filling else []

    def pours_since_last_point(self) -> list[Pour]:
        """Of the filling in the cell, those that no point has seen yet."""
        last, filling = self.last_point, self.fillings[-1]
        return filling.pours[last.pours if last and last.filling is filling else 0 :]

    def filling_at(self, step: int) -> Filling | None:
        """Return the latest filling that began at or before that step, if any did."""
        return next((one for one in reversed(self.fillings) if one.step <= step), None)

    def towards_mL(self, step: Add) -> float:
        """Return the mL that count towards the addition in hand, with any surplus."""
        return self.delivered_mL + self.surplus_mL.get(step.stock.name, 0)

    def points_ahead(self) -> Iterator[Measure]:
        """Return the points that are left to measure, beginning with the step in hand."""
        return (step for step in self.plan.steps[self.step :] if isinstance(step, Measure))

    def apply(self, record: events.Record) -> None:
        """Take in the journal's next record."""
        apply_record(self, record)
