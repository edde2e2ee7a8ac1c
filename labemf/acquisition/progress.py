"""Where a run stands. It follows from the journal's records, and from nothing else."""

from dataclasses import replace
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.exchange import Exchange
from labemf.acquisition.fillings import Filling, Measured, Pour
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
    Stock,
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
        self.bath_pending = self.just_resumed = False
        self.idle_tries = 0
        """Additions in a row that delivered nothing."""
        self.faults = self.sleeps = self.unsettled_in_a_row = 0
        self.amendments = 0
        """Corrections, exclusions and changes of settings so far."""
        self.paused_s = 0.0
        """In all."""
        self.is_paused = False
        """Whether a pause has begun, and neither it nor the run has been ended."""
        self._paused_at_s = 0.0
        self._bath_C_found: tuple[Plan, int, float | None] = plan, 0, None
        self._as_for_last_point = False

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
        untouched = self._as_for_last_point and not self.in_flight
        return untouched and isinstance(self.step_in_hand, Prime | Restock | Drain | Fill | Add)

    @property
    def can_take_back(self) -> bool:
        """Whether it is so unless the operator has made the addition that was asked for."""
        return self._as_for_last_point and self.in_flight is not None and not self.in_flight.doser

    def pours_at(self, step: int) -> list[Pour]:
        """What went into the cell at that step."""
        filling = self._filling_at(step)
        return filling.at_step(step) if filling else []

    def pours_since_last_point(self) -> list[Pour]:
        """Of the filling in the cell, those that no point has seen yet."""
        last, filling = self.last_point, self.fillings[-1]
        return filling.pours[last.pours if last and last.filling is filling else 0 :]

    def apply(self, record: events.Record) -> None:
        """Take in the next record."""
        self.amendments += isinstance(record, events.Corrected | events.Excluded | events.Adjusted)
        step = self.step_in_hand
        self._apply_to_cell(record)
        self._apply_to_points(record)
        self._apply_to_bench(record)
        self._apply_to_plan(record)
        self._apply_to_exchange(record, step)

    def _apply_to_exchange(self, record: events.Record, step: Step | None) -> None:
        """`step` is the one that was in hand."""
        is_drain = isinstance(record, events.DrainBegun | events.Drained)
        if is_drain and self.exchange is None:
            old = self.contents.molality if self.contents_known and self.fillings else None
            unwatched = (
                isinstance(record, events.Drained) and isinstance(step, Drain) and not step.by_hand
            )
            self.exchange = Exchange(record.step, old, unseen_leftover=unwatched)
        if (exchange := self.exchange) is None:
            return
        match record:
            case events.DrainBegun():
                exchange.draining, self._as_for_last_point = True, False
            case events.Drained(waste_mL=waste_mL):
                exchange.draining, exchange.blocked, exchange.covering_mL = False, None, 0.0
                exchange.drainings += 1
                self.wasted_mL += waste_mL
            case events.Blocked():
                exchange.blocked = record
            case events.Connected():
                exchange.failed_fillings = 0
            case events.Immersed():
                self.exchange, self.contents_known = None, True
            case events.Abandoned(cause=cause):
                exchange.blocked, self.filling_failed = None, cause == "still bare"
                exchange.failed_fillings += self.filling_failed
                self._start_over(exchange, step)
            case events.Covered(stock=stock, volume_mL=volume_mL, doser=doser):
                self.drawn_mL[stock.name] = self.drawn_mL.get(stock.name, 0) + volume_mL
                self.counters_mL.pop(doser, None)
                exchange.covering_mL += volume_mL
                self._start_over(exchange, step)

    def _start_over(self, exchange: Exchange, step: Step | None) -> None:
        if self.in_flight and isinstance(step, Add):
            name = step.stock.name
            self.drawn_mL[name] = self.drawn_mL.get(name, 0) + self.in_flight.volume_mL
            self.counters_mL.pop(self.in_flight.doser or "", None)
            exchange.covering_mL += self.in_flight.volume_mL  # which may all have gone in
        self.step, self.in_flight, self.contents_known = exchange.start, None, False
        exchange.old, exchange.drainings = None, 0

    def _apply_to_cell(self, record: events.Record) -> None:
        match record, self.step_in_hand:
            case events.Filled(volume_mL=volume_mL), Fill(stock):
                self.fillings.append(Filling(len(self.fillings) + 1, record.step))
                self.surplus_mL, self.contents_known = {}, True
                self._pour(Pour(record.step, record.time_s, stock, volume_mL, "mL", "operator"))
            case events.Drained(), Drain(residual_mL=residual_mL, by_hand=by_hand):
                left = self.contents.drained_to(residual_mL)
                self.fillings.append(
                    Filling(len(self.fillings) + 1, record.step, [], left, not by_hand)
                )
                self.surplus_mL, self._as_for_last_point = {}, False
            case events.AdditionBegun() as begun, _:
                self.in_flight = begun
            case events.Repeated(), _:
                self.in_flight = None
            case events.AdditionEnded() as ended, Add() as step:
                self._end_addition(ended, step)
            case events.Surplus() as surplus, _:
                self._take_surplus(surplus)
            case events.Corrected(new=new, unit="mL" | "g" as unit), _:
                if filling := self._filling_at(record.step):
                    filling.correct(record.step, new, unit)
                if record.step in self.surplus_steps and filling is self.fillings[-1]:
                    self._run_ahead(self.pours_at(record.step)[0].stock, new - record.old)

    def _take_surplus(self, surplus: events.Surplus) -> None:
        """It becomes a step of its own, before the one in hand, so that it can be corrected."""
        steps, pours, step = self.plan.steps, self.fillings[-1].pours, self.step
        pours[:] = [replace(one, step=step + 1) if one.step == step else one for one in pours]
        self._pour(Pour(step, surplus.time_s, surplus.stock, surplus.volume_mL, "mL", "operator"))
        done = Add(surplus.stock, surplus.volume_mL)
        self.plan = replace(self.plan, steps=[*steps[:step], done, *steps[step:]])
        self.surplus_steps.add(step)
        self.step += 1
        self._run_ahead(surplus.stock, surplus.volume_mL)

    def _run_ahead(self, stock: Stock, volume_mL: float) -> None:
        if (ahead_mL := self.surplus_mL.pop(stock.name, 0) + volume_mL) > 0:
            self.surplus_mL[stock.name] = ahead_mL

    def _end_addition(self, ended: events.AdditionEnded, step: Add) -> None:
        amount = ended.delivered_mL if ended.amount is None else ended.amount
        pour = Pour(ended.step, ended.time_s, step.stock, amount, ended.unit, ended.by)
        self._pour(pour)
        name, doser = step.stock.name, self.in_flight and self.in_flight.doser
        self.drawn_mL[name] = self.drawn_mL.get(name, 0) + pour.amount_in("mL")
        self.idle_tries = 0 if amount or ended.complete else self.idle_tries + 1
        if doser and ended.counter_mL is not None:
            self.counters_mL[doser] = ended.counter_mL
        elif doser:
            self.counters_mL.pop(doser, None)
        doser_ran_on = doser and ended.by == "operator"
        if ended.complete and (name in self.surplus_mL or doser_ran_on):
            self._run_ahead(step.stock, self.delivered_mL - step.volume_mL)
        self.in_flight, self.just_resumed = None, False

    def _pour(self, pour: Pour) -> None:
        self.fillings[-1].pours.append(pour)
        self._as_for_last_point = self.vouched = False

    def _filling_at(self, step: int) -> Filling | None:
        return next((one for one in reversed(self.fillings) if one.step <= step), None)

    def _apply_to_points(self, record: events.Record) -> None:
        match record:
            case events.Point():
                self._take_point(record)
            case events.Corrected(new=new, unit="mV"):
                measured = self.measured[record.step]
                measured.record = replace(measured.record, E_mV=new)
            case events.Excluded(reason=reason):
                self.measured[record.step].excluded = reason
            case events.Replanned(superseded=superseded, reason=reason):
                for step in superseded:
                    self.measured[step].excluded = f"it was set aside for a repeat ({reason})"
                if superseded or record.first == self.step:
                    self.doubt = None
            case events.Doubted():
                self.doubt, self.contents_known = record, False
            case events.Vouched():
                self.doubt, self.vouched = None, True
            case events.Hindered():
                self.hindered = record
            case events.WentOn():
                self.unsettled_in_a_row = 0
            case events.Stopped():
                self._as_for_last_point = False

    def _take_point(self, point: events.Point) -> None:
        step, filling = self.step_in_hand, self.fillings[-1]
        assert isinstance(step, Measure)
        again = self.measured.get(point.step)
        number = again.number if again else len(self.measured) + 1
        excluded = again.excluded if again else None
        self.measured[point.step] = Measured(
            number, point, step, filling, len(filling.pours), excluded
        )
        timed_out = not point.settled and point.by == "rule"
        self.unsettled_in_a_row = self.unsettled_in_a_row + 1 if timed_out else 0
        self.doubt, self._as_for_last_point = None, True
        self.just_resumed = self.vouched = False

    def _apply_to_bench(self, record: events.Record) -> None:
        match record, self.step_in_hand:
            case events.Connected(instruments=instruments), _:
                self.just_resumed, self.idle_tries = bool(self.step), 0
                self.instruments |= instruments
            case events.Counted(doser=doser, counter_mL=counter_mL), _:
                self.counters_mL[doser] = counter_mL
            case events.Refilled(), Add(stock) | Prime(stock):
                self.drawn_mL[stock.name] = 0.0
                self.counters_mL.clear()  # priming moves a counter
            case events.Restocked(), _:
                self.drawn_mL, self.wasted_mL, self.filling_failed = {}, 0.0, False
            case events.Prepared(bath_pending=pending), Thermostat():
                self.bath_pending, self._as_for_last_point = pending, False
            case events.BathReady(), _:
                self.bath_pending = False
            case events.Fault(), _:
                self.faults += 1
            case events.Slept(), _:
                self.sleeps += 1
            case events.Paused(time_s=time_s), _:
                self._paused_at_s, self.is_paused = time_s, True
            case events.Stopped(), _:
                self.is_paused = False
            case events.Continued(time_s=time_s), _:
                self.paused_s += time_s - self._paused_at_s
                self.is_paused = False

    def _apply_to_plan(self, record: events.Record) -> None:
        match record:
            case events.Drained(rinse_again=True):
                steps, step = self.plan.steps, self.step
                self.step = 1 + max(n for n in range(step) if isinstance(steps[n], Drain))
            case events.Filled() | events.Drained() | events.Point() | events.Prepared():
                self.step += 1
            case events.AdditionEnded(complete=True):
                self.step += 1
            case events.Repeated() if self.last_point:
                self.unsettled_in_a_row = max(0, self.unsettled_in_a_row - 1)
                self.step = self.last_point.record.step
            case events.Adjusted(key=key, new=new):
                self.adjusted[key], self.unsettled_in_a_row = new, 0
            case events.Replanned(first=first, dropped=dropped, steps=new):
                if record.own_repeat:
                    self.own_repeats.add(record.own_repeat)
                if record.change == "extend":
                    self.as_written += new
                steps = self.plan.steps
                self.plan = replace(
                    self.plan, steps=[*steps[:first], *new, *steps[first + dropped :]]
                )
