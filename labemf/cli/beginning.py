"""The command that gives a newcomer files to edit."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli.options import example_names
from labemf.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path(),
    protocol: Annotated[
        str, typer.Option(help="Which example to copy.", autocompletion=example_names)
    ] = "nacl-nano3",
) -> None:
    """Copy a protocol and a bench file to edit."""
    from labemf.files.examples import shipped_or_own
    from labemf.files.text import make_folder, read_text, write_bytes

    sources = {
        folder / "protocol.toml": shipped_or_own(protocol),
        folder / "bench.toml": shipped_or_own("keithley-julabo", "benches"),
    }
    if taken := [path for path in sources if path.exists()]:
        raise InputError(f"{taken[0]}: is there already. Move it, or name another folder.")
    make_folder(folder)
    for path, source in sources.items():
        print(f"Wrote {write_bytes(path, read_text(source).encode('utf-8'))}")
    where = "" if folder == Path() else f", in {folder}"
    print(
        f"Edit them. Then{where}:",
        "labemf plan protocol.toml",
        "labemf doctor --bench bench.toml",
        "labemf run protocol.toml --bench bench.toml",
        sep="\n  ",
    )
