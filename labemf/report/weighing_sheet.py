"""The weighing sheet: each stock's recipe, and what was made of it, in words and on paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2

from labemf.protocol.outlook import Recipe
from labemf.report.words import plus_minus


@dataclass(frozen=True)
class Line:
    """One thing to weigh. `part` is its solute or liquid, and `name` is as on its label."""

    part: str
    name: str
    to_weigh: str
    """The grams that the recipe asks for. It is empty once the stock is made."""
    weighed: str
    """The grams that were really weighed, or an empty text."""


def lines_of(recipe: Recipe) -> list[Line]:
    """List what goes into a stock: first the solids, and then the liquids."""
    parts = [*recipe.molality, *recipe.solvents_g]
    to_weigh = {solid: f"{grams:.3f} g" for solid, grams in recipe.weigh_g.items()}
    to_weigh |= {liquid: f"{grams:.2f} g" for liquid, grams in recipe.solvents_g.items()}
    weighed_g = recipe.made.weighed_g if recipe.made else {}
    return [
        Line(
            part,
            name,
            "" if recipe.made else grams,
            f"{weighed_g[name]:.10g} g" if name in weighed_g else "",
        )
        for part, (name, grams) in zip(parts, to_weigh.items(), strict=True)
    ]


def takes_grams(recipe: Recipe) -> bool:
    """Tell whether a stock's molality follows from the grams that are weighed into it."""
    return bool(recipe.molality and recipe.solvent_g)


def outcome(recipe: Recipe) -> str:
    """Say what molalities a stock really has. The text is empty until the stock is made."""
    if not recipe.made:
        return ""
    u_molality = recipe.made.u_molality or {}
    parts = [
        f"{plus_minus(m, u_molality[solute]) if solute in u_molality else f'{m:g}'} mol/kg {solute}"
        for solute, m in recipe.molality.items()
    ]
    return f"It holds {' and '.join(parts)}."


def remark(recipe: Recipe) -> str:
    """Say what else the chemist must know of a stock, or return an empty text."""
    if not recipe.solvent_g:
        return "This is enough for all portions. The run asks for the grams of each."
    if len(recipe.solvents_g) > 1:
        return "If yours differ in their ratio, correct the mixed solvent's mass fraction."
    return shortfall(recipe)


def shortfall(recipe: Recipe) -> str:
    """Warn if less of a stock was made than the run needs, or return an empty text."""
    made_mL = recipe.made.volume_mL if recipe.made else None
    if made_mL is None or made_mL >= recipe.needed_mL:
        return ""
    return (
        f"Only {made_mL:.0f} mL of {recipe.name} were made, but the run needs "
        f"{recipe.needed_mL:.0f} mL with its priming. Add more, and give the sums of the grams."
    )


def in_one_line(recipe: Recipe) -> str:
    """Say what to weigh for a stock or, once it is made, what was weighed."""
    if not recipe.made:
        return f"{recipe.what}: {recipe.how}"
    weighed = " + ".join(f"{line.weighed} {line.name}" for line in lines_of(recipe))
    how = f"made from {weighed}" if recipe.made.weighed_g else "made"
    return f"{recipe.what}: {how}. {outcome(recipe)}"


def as_html(title: str, recipes: Sequence[Recipe], worded: Callable[[str], str] = str) -> str:
    """Return a page with a blank for each mass that is not yet weighed.

    `worded` typesets the chemical formulas in a text.
    """
    source = Path(__file__).with_name("weighing_sheet.html.jinja").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(source).render(
        title=title,
        recipes=recipes,
        lines_of=lines_of,
        outcome=outcome,
        remark=remark,
        worded=worded,
    )
