"""The command that shows what a protocol would do."""

from dataclasses import asdict

from labemf.cli.options import Json, LibraryUrl, ParameterFile, ProtocolName, own_parameters


def plan(
    protocol: ProtocolName,
    parameters: ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Check a protocol, and show its steps, its duration and the recipes of its stocks."""
    from labemf import thermo
    from labemf.cli import printing
    from labemf.protocol import outlook
    from labemf.report.words import duration
    from labemf.runs.starting import load_protocol

    planned = load_protocol(protocol, own_parameters(parameters, thermo.model(), library))
    steps, total_s = outlook.timetable(planned.protocol, planned.plan)
    recipes = outlook.recipes(planned.protocol, planned.plan)
    if json:
        printing.emit(
            {
                "points": planned.plan.points,
                "bench_time_s": total_s,
                "stocks": [asdict(recipe) for recipe in recipes],
                "steps": [asdict(step) for step in steps],
                "warnings": planned.plan.warnings,
            }
        )
    else:
        print(f"{planned.protocol.title}\n")
        for number, step in enumerate(steps, 1):
            print(f"{number:4}  {duration(step.at_s):>12}  {'YOU' * step.operator:3}  {step.text}")
        print(f"\n{planned.plan.points} points in about {duration(total_s)}.")
        print("You are needed at the steps marked YOU, and at any addition by hand.\n")
        for recipe in recipes:
            print(f"{recipe.what}: {recipe.how}")
    printing.warn(planned.plan.warnings)
