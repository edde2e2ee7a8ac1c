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
    """Where a run stands. Give it each record in turn, with `apply`.

    Steps are indices into `plan.steps`, from 0. `transitions.py` has what each record changes.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        """The plan, with the changes that have been made to it so far."""
        self.as_written = list(plan.steps)
        """The steps of the protocol and of its extensions, without skips and repeats."""
        self.step = 0
        """The index of the step in hand. It is the number of steps once the run is complete."""
        self.fillings: list[Filling] = []
        """Each filling of the cell so far, rinses included. The last is in the cell now."""
        self.measured: dict[int, Measured] = {}
        """The points so far by their steps, in the order in which they were measured."""
        self.in_flight: events.AdditionBegun | None = None
        """The addition that has begun and has not been settled, if there is one."""
        self.exchange: Exchange | None = None
        """How far the dosers have got with changing the solution, or None if they are not at it."""
        self.contents_known = False
        """Whether nothing has cast doubt on what the journal has in the cell."""
        self.filling_failed = False
        """Whether a filling did not cover the electrodes, and nobody has seen to it."""
        self.wasted_mL = 0.0
        """The mL that have gone into the waste bottle since it was emptied."""
        self.own_repeats: set[tuple[int, str]] = set()
        """The groups and half-curves that the run has repeated by itself."""
        self.surplus_mL: dict[str, float] = {}
        """The mL that are in the cell ahead of the plan, by the name of the stock."""
        self.surplus_steps: set[int] = set()
        """The steps of the additions that nobody planned."""
        self.drawn_mL: dict[str, float] = {}
        """The mL that were taken since a reservoir was filled, by the name of its stock."""
        self.counters_mL: dict[str, float] = {}
        """What each doser's counter should read in mL, by its role, where that is known."""
        self.instruments: dict[str, dict[str, Any]] = {}
        """Each instrument as it last described itself, by its role."""
        self.adjusted: dict[str, float] = {}
        """The settings that have been changed, by key."""
        self.doubt: events.Doubted | None = None
        """The doubt that stands, until a point or the operator bears the journal out."""
        self.hindered: events.Hindered | None = None
        """The latest finding that the cell cannot meet the rule, if there has been one."""
        self.vouched = False
        """Whether the operator has vouched for what is now in the cell."""
        self.bath_pending = False
        """Whether the bath has been set, and has not yet been waited for."""
        self.just_resumed = False
        """Whether nothing has been added or measured since the run was resumed."""
        self.idle_tries = 0
        """How many additions in a row have delivered nothing."""
        self.faults = 0
        """How many faults of instruments there have been."""
        self.sleeps = 0
        """How often the computer has stood still."""
        self.unsettled_in_a_row = 0
        """How many points in a row have run out of time without settling."""
        self.amendments = 0
        """How many corrections, exclusions and changes of settings there have been."""
        self.paused_s = 0.0
        """The seconds that all finished pauses have taken together."""
        self.is_paused = False
        """Whether a pause has begun, and neither it nor the run has been ended."""
        self.paused_at_s = 0.0
        """The bench time at which the latest pause began, in seconds."""
        self.as_for_last_point = False
        """Whether no pour, draining, new temperature or stop has followed the last point."""
        self._bath_C_found: tuple[Plan, int, float | None] = plan, 0, None

    @property
    def complete(self) -> bool:
        """Whether no step is left."""
        return self.step == len(self.plan.steps)

    @property
    def step_in_hand(self) -> Step | None:
        """The step that is being done, or None once the run is complete."""
        return None if self.complete else self.plan.steps[self.step]

    @property
    def contents(self) -> Contents:
        """What the cell holds now."""
        return self.fillings[-1].contents() if self.fillings else Contents()

    @property
    def points(self) -> list[events.Point]:
        """The points so far, with any corrections applied."""
        return [one.point for one in self.measured.values()]

    @property
    def last_point(self) -> Measured | None:
        """The latest point, or None before the first."""
        return next(reversed(self.measured.values()), None)

    @property
    def delivered_mL(self) -> float:
        """The mL that have gone in so far at the step in hand."""
        return sum(pour.amount_in("mL") for pour in self.pours_at(self.step))

    @property
    def bath_C(self) -> float | None:
        """The temperature that the steps so far have set, in °C, or None before the first."""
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
        """Whether the last point can be repeated if the addition asked for is not yet made."""
        return self.as_for_last_point and self.in_flight is not None and not self.in_flight.doser

    def pours_at(self, step: int) -> list[Pour]:
        """Return what went into the cell at that step."""
        filling = self.filling_at(step)
        return filling.at_step(step) if filling else []

    def pours_since_last_point(self) -> list[Pour]:
        """Return the pours of the filling in the cell that no point has seen yet."""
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
