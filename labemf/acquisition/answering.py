"""A prompt is answered where the run was started or from another process, whichever is first."""

from collections.abc import Callable
from dataclasses import dataclass

from labemf.acquisition.controls import Controls, Question
from labemf.bench import Operator, Prompt
from labemf.errors import RunStopped


class _Answered(BaseException):
    """Ends the wait of the operator who is asked here, whatever errors that one catches."""


@dataclass(frozen=True)
class _Anywhere:
    here: Operator | None
    controls: Controls

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        self.controls.question = question = Question(prompt)

        def until_answered() -> None:
            meanwhile()
            if question.answered:
                raise _Answered

        try:
            while self.here is None:
                until_answered()
            return self.here.ask(prompt, until_answered)
        except (_Answered, RunStopped):
            if not question.answered:
                raise
            return question.answer  # an answer that was taken counts, though a stop follows it
        finally:
            self.controls.question = None


def from_anywhere(here: Operator | None, controls: Controls) -> Operator | None:
    """The same operator, whom an order can forestall. None if there is nobody to wait for."""
    return _Anywhere(here, controls) if here or controls.headless else None
