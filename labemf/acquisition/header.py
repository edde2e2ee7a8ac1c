"""What a journal begins with."""

from dataclasses import dataclass, field
from typing import Any

from labemf.protocol import Equipment, Plan
from labemf.thermo import Parameter


@dataclass(frozen=True)
class Header:
    """What is known before the first step. The plan is kept, so a newer planner cannot alter it."""

    id: str
    """The run's UUID, by which the library knows it."""
    started_utc: str
    """When the run began, in ISO 8601 and UTC."""
    protocol_text: str
    """The text of the protocol file."""
    bench_text: str
    """The text of the bench file that the run began with."""
    plan: Plan
    """The steps as they were planned at the start."""
    versions: dict[str, str]
    """The version of labemf, of Python and of the main libraries, by name."""
    simulated: bool
    """Whether the instruments were simulated."""
    parameters: list[Parameter]
    """The user's parameters, which go on top of the Pitzer model's."""
    simulation: dict[str, Any] | None = None
    """The simulator's settings if it lived in the run's own process, and otherwise None."""
    equipment: Equipment = field(default_factory=Equipment)
    """The bench that the plan is for. Release 0.1.0 planned for one burette."""
    pace: float = 1.0
    """How many times as long as usual the cell was expected to wait."""
    declared_species: str | None = None
    """The definitions of the species that its protocol and its parameters name and labemf does not
    ship, or None if there are none.
    """
