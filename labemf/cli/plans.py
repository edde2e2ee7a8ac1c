"""The command that shows what a protocol would do."""

from dataclasses import asdict
from itertools import accumulate

from labemf.cli.options import Json, LibraryUrl, ParameterFile, own_parameters
from labemf.cli.runs import ProtocolName


def plan(
    protocol: ProtocolName,
    parameters: ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Check a protocol, and show its steps, its duration and the recipes of its stocks."""
    from labemf import thermo
    from labemf.cli import printing
    from labemf.protocol import Add, Fill, Prime, outlook
    from labemf.runs.starting import load_protocol

    planned = load_protocol(protocol, own_parameters(parameters, thermo.model(), library))
    steps, recipes = planned.plan.steps, outlook.recipes(planned.protocol, planned.plan)
    *starts_s, total_s = accumulate(
        (outlook.expected_s(s, planned.protocol.equilibrium) for s in steps), initial=0.0
    )
    rows = [
        (
            at_s,
            isinstance(step, Fill | Prime) or (isinstance(step, Add) and step.stock.is_solid),
            str(step),
        )
        for at_s, step in zip(starts_s, steps, strict=True)
    ]
    if json:
        printing.emit(
            {
                "points": planned.plan.points,
                "bench_time_s": total_s,
                "stocks": [asdict(recipe) for recipe in recipes],
                "steps": [
                    dict(zip(("at_s", "operator", "text"), row, strict=True)) for row in rows
                ],
                "warnings": planned.plan.warnings,
            }
        )
    else:
        print(f"{planned.protocol.title}\n")
        for number, (at_s, operator, text) in enumerate(rows, 1):
            print(f"{number:4}  {printing.duration(at_s):>12}  {'YOU' * operator:3}  {text}")
        print(f"\n{planned.plan.points} points in about {printing.duration(total_s)}.")
        print("You are needed at the steps marked YOU, and at any addition by hand.\n")
        for recipe in recipes:
            parts = [f"{grams:.3f} g {solid}" for solid, grams in recipe.weigh_g.items()]
            if recipe.solvent_g:
                parts.append(f"{recipe.solvent_g:.2f} g solvent")
            amount = f"{recipe.volume_mL:.0f} mL of" if recipe.solvent_g else ""
            print(f"{amount:>12} {recipe.name}: {' + '.join(parts)}")
    printing.warn(planned.plan.warnings)
