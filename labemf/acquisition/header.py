"""What a journal begins with."""

from dataclasses import dataclass, field
from typing import Any

from labemf.protocol import Equipment, Plan
from labemf.thermo import Parameter


@dataclass(frozen=True)
class Header:
    """What is known before the first step. The plan is kept, so a newer planner cannot alter it."""

    id: str
    started_utc: str
    protocol_text: str
    bench_text: str
    plan: Plan
    versions: dict[str, str]
    simulated: bool
    parameters: list[Parameter]
    """The user's, on top of the Pitzer model's."""
    simulation: dict[str, Any] | None = None
    """Its settings, if it lived in the run's own process."""
    equipment: Equipment = field(default_factory=Equipment)
    """Of the bench that the plan is for. Release 0.1.0 planned for one burette."""
    pace: float = 1.0
    """How many times as long as usual the cell was expected to wait, from an earlier run."""
    declared_species: str | None = None
    """The definitions that its protocol and its parameters need, wherever they were made."""
