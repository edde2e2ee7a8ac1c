"""A real person at a simulated bench."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from labemf.bench.prompt import Prompt
from labemf.bench.roles import Operator


@dataclass(frozen=True)
class Trainee:
    """A person at a simulated bench. The simulator pours what they say, and reads the displays."""

    person: Operator
    """The real operator."""
    bench: Operator
    """The simulator's operator."""
    decides: bool = False
    """Whether the person also makes the choices, and recalls amounts."""

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        """Put the prompt to the person, to the simulator or to both, and return the answer."""
        if self.decides and prompt.job in ("choose", "recall"):
            return self.person.ask(prompt, meanwhile)
        if prompt.job not in ("thermostat", "prime", "fill", "add", "restock", "empty"):
            return self.bench.ask(prompt, meanwhile)
        answer = self.person.ask(prompt, meanwhile)
        self.bench.ask(replace(prompt, amount=answer or prompt.amount), meanwhile)
        return answer
