"""Following a run's events, to say at any moment how it stands."""

import math
import os
import time
import uuid
from collections import deque
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from labemf.acquisition import Run, events
from labemf.acquisition.controls import Question
from labemf.acquisition.remarks import warning_in
from labemf.live.states import RunStatus, State
from labemf.report import words

PROCESS_VARIABLE = "LABEMF_PROCESS"
"""In the environment of a detached run: the name by which its parent will know it."""

_MOST_WARNINGS, _MOST_TRACED = 10, 4000
# After an answer from elsewhere, the next prompt is kept from other processes for this long. A
# second answer to the first prompt then finds none, where it might have confirmed the next.
_HELD_BACK_S = 1.0


class Standing(NamedTuple):
    """The part of a status whose changes clients must learn of at once."""

    state: State
    prompt: dict[str, Any] | None


class LiveStatus:
    """A listener on the run's own thread. Any thread may ask for its `snapshot`."""

    def __init__(self, run: Run) -> None:
        self.process = os.environ.pop(PROCESS_VARIABLE, "") or uuid.uuid4().hex
        self.turn, self.changes = 0, 0
        self.status: events.Status | None = None
        self.trace: deque[events.Sample] = deque(maxlen=_MOST_TRACED)
        """The latest samples."""
        self._run, self._place, self._turn_since = run, (run.progress.step, run.progress.plan), 0.0
        self._records, self._points = len(run.journal.records()), len(run.progress.measured)
        self._warnings: deque[str] = deque(maxlen=_MOST_WARNINGS)
        self._question: tuple[Question, dict[str, Any]] | None = None
        self._renumbered = False
        self._answered = 0.0  # Unix time of the last answer from elsewhere

    def __call__(self, event: events.Event) -> None:
        """Take in one event of the run."""
        progress = self._run.progress
        if isinstance(event, events.Status):
            self.status = event
        elif isinstance(event, events.Sample):
            self.trace.append(event)
        else:
            self._records, self._points = self._records + 1, len(progress.measured)
            if warning := warning_in(event):
                self._warnings.append(warning)
            if progress.step != self._place[0] or progress.plan is not self._place[1]:
                is_same_number = progress.step == self._place[0]
                is_replaced = isinstance(event, events.Replanned) and event.first == progress.step
                self._renumbered = is_same_number and (is_replaced or self._renumbered)
                self._place, self._turn_since = (progress.step, progress.plan), time.time()
                self.turn += 1
        self.changes += 1

    def warn(self, text: str) -> None:
        """Add a warning that is not in the journal to the status."""
        self._warnings.append(text)

    def question_of(self, prompt_id: str) -> Question | None:
        """The prompt that stands, if it is that one and is still open."""
        if (published := self._question) is None:
            return None
        question, keys = published
        is_open = question is self._run.controls.question and not question.answered
        return question if is_open and keys["id"] == prompt_id else None

    def note_answer(self) -> None:
        """Note that an answer has come from another process."""
        self._answered = time.time()

    def standing(self) -> Standing:
        """Return the state and the prompt, much quicker than `snapshot`.

        Call both from one thread only.
        """
        if prompt := self._prompt():
            return Standing("waiting", prompt)
        return Standing("paused" if self._run.controls.paused else "running", None)

    def snapshot(self) -> RunStatus:
        """Return the run's whole status. Call this from one thread only."""
        state, prompt = self.standing()
        run, turn, (step, plan) = self._run, self.turn, self._place
        status = RunStatus(
            folder=str(run.journal.folder),
            title=run.protocol.title,
            simulated=run.journal.header.simulated,
            state=state,
            points_done=self._points,
            points=plan.points,
            step=min(step + 1, len(plan.steps)),
            text="Connecting to the instruments",
            prompt=prompt,
            paused=run.controls.paused,
            speed=_finite(run.controls.speed) if run.journal.header.simulation else None,
            warnings=list(self._warnings),
            pid=os.getpid(),
            process=self.process,
            turn=turn,
            turn_since=self._turn_since,
            renumbered=self._renumbered,
            records=self._records,
        )
        if self.trace:
            sample = self.trace[-1]
            E_mV = _finite(sample.E_mV)
            status = replace(status, E_mV=E_mV, temperature_C=sample.cell_C, time_s=sample.time_s)
        if shown := self.status:
            if shown.step != step and step < len(plan.steps):  # which has yet to show itself
                in_hand = plan.steps[step]
                shown = replace(shown, step=step, do=in_hand.do, text=str(in_hand), verdict=None)
                shown = replace(shown, points_done=self._points)
            status = _with_step(status, shown)
        if run.controls.stopping:
            status = replace(status, text="Stopping, and leaving the bench safe")
        return replace(status, next_visit_s=0.0) if prompt else status

    def _prompt(self) -> dict[str, Any] | None:
        question = self._run.controls.question
        if not question or question.answered or time.time() < self._answered + _HELD_BACK_S:
            return None
        if not self._question or self._question[0] is not question:
            keys = {"id": uuid.uuid4().hex[:8], "since": time.time()}
            keys |= {"question": question.prompt.question} | asdict(question.prompt)
            self._question = question, keys
        return self._question[1]


def _with_step(status: RunStatus, shown: events.Status) -> RunStatus:
    verdict = shown.verdict if status.state == "running" else None
    return replace(
        status,
        points_done=shown.points_done,
        do=shown.do,
        text=shown.text,
        drift_mV_per_min=_finite(verdict.drift_mV_per_min) if verdict else None,
        temperature_C=status.temperature_C if shown.temperature_C is None else shown.temperature_C,
        verdict=words.state(verdict) if verdict else None,
        next_visit_s=shown.next_visit_s,
        time_s=max(status.time_s, shown.time_s),
        time_left_s=shown.time_left_s,
        screen=asdict(shown),
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
