"""Planning a protocol while it is being typed: what is wrong is reported, and the rest is shown.

Each call forgets the species that the protocol declares, so make one at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from labemf.bench.simulated import Simulation
from labemf.errors import InputError, SettingError
from labemf.files.editing import Document
from labemf.protocol.outlook import Appointment, Recipe, recipes
from labemf.report import charts
from labemf.report.words import duration
from labemf.runs import pacing
from labemf.runs.journal_readings import readings
from labemf.runs.previewing import Preview, plan_on_bench, preview, within_hours
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import Planned, plan_text
from labemf.thermo import ThermoError
from labemf.thermo.declarations import on_trial

_WHAT_WAS_MADE = ("solid_g", "others_g", "solvent_g", "real_molality")


@dataclass(frozen=True)
class Wish:
    """A protocol's text, and all else that its plan depends on. `name` stands for its file."""

    text: str
    """The text of the protocol, which may be half typed."""
    name: str
    bench: Path | Simulation
    """The path of a bench file, or the settings of a simulated bench."""
    hours: str | None = None
    """The operator's hours as they were typed, or None for the bench's."""
    start: str | None = None
    """The day and time of the start as they were typed, or None for the default."""
    pace: float = 1.0
    """How many times as long as usual the cell is expected to wait."""


@dataclass(frozen=True)
class Outline:
    """What can be said at once of a protocol that has a plan."""

    planned: Planned
    """The protocol, with its plan."""
    steps: list[Appointment]
    """When each step is likely to begin and to end."""
    visits: list[int]
    """The index of the first step of each visit of the operator, from 0."""
    recipes: list[Recipe]
    """The recipe of each stock that must be made."""
    chart: charts.Chart
    """A chart of the solutions that are planned."""
    refusal: InputError | None
    """Why the bench cannot run it. The plan is then for one motor burette."""
    clock_error: InputError | None
    """Why the hours or the start cannot be read. The plan then goes without both."""

    @property
    def size(self) -> str:
        """Its points and its duration, in words."""
        return f"{self.planned.plan.points} points in about {duration(self.steps[-1].end_s)}"


@dataclass(frozen=True)
class NoPlan:
    """Why a protocol has no plan. The `recipes` outlast an `error` in a `[[stock]]`."""

    error: InputError
    recipes: list[Recipe]


@on_trial()
def outline(wish: Wish) -> Outline | NoPlan:
    """Plan the protocol, or say why that cannot be done.

    This is quick enough for each keystroke.
    """
    try:
        return _outline(wish)
    except InputError as error:
        return NoPlan(error, _recipes_despite(error, wish))
    except ThermoError as error:
        return NoPlan(InputError(f"{wish.name}: {error}"), [])


@on_trial()
def full_preview(wish: Wish) -> Preview:
    """Return the preview with its uncertainties and a search for a better order.

    This may take seconds.
    """
    return preview(_outline(wish).planned)


@on_trial()
def rewritten(wish: Wish, rewrite: Callable[[Planned], Planned]) -> tuple[Outline, Planned]:
    """How it was, and its plan after `rewrite`, such as `shorten` or `reorder`."""
    before = _outline(wish)
    return before, rewrite(before.planned)


def precedent_for(
    planned: Planned, bench: Path | Simulation, like: Path | None, library: str | None
) -> pacing.Precedent | None:
    """Return the pace of the run in the folder `like` or, for a real bench, of the library's."""
    if like:
        return pacing.required_precedent(readings(like), planned, like)
    return pacing.usual_precedent(planned, bench, library) if isinstance(bench, Path) else None


def _outline(wish: Wish) -> Outline:
    planned = replace(plan_text(wish.text, wish.name), pace=wish.pace)
    refusal = clock_error = None
    try:
        if isinstance(wish.bench, Path):
            planned = plan_on_bench(planned, wish.bench)
        else:
            planned, _ = plan_rehearsal(planned, wish.bench)
    except InputError as error:
        refusal = error
    try:
        planned = within_hours(planned, wish.hours, wish.start)
    except InputError as error:
        clock_error = error
    return Outline(
        planned,
        planned.timetable()[0],
        planned.equipment.arrivals(planned.plan.steps),
        recipes(planned.protocol, planned.plan),
        charts.of_plan(planned.plan),
        refusal,
        clock_error,
    )


def _recipes_despite(error: InputError, wish: Wish) -> list[Recipe]:
    """As if a stock in error were not yet made. If that is not enough, as if it were not there."""
    document = Document(wish.text, wish.name)
    while isinstance(error, SettingError) and error.path[:1] == ("stock",) and error.path[1:]:
        entry = error.path[:2]
        made = [key for key in _WHAT_WAS_MADE if document.get((*entry, key)) is not None]
        for place in [(*entry, key) for key in made] or [entry]:
            document.set(place, None)
        try:
            return _outline(replace(wish, text=document.text)).recipes
        except InputError as another:
            error = another
    return []
