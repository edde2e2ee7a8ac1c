"""The protocols and bench files that ship with labemf."""

from pathlib import Path

from labemf.errors import InputError, suggestion


def shipped(folder: str = "") -> dict[str, Path]:
    """Return the example protocols by name or, for the `folder` "benches", the bench files."""
    package = Path(__file__).parents[1]
    examples = next(p for p in (package / "protocols", package.parent / "protocols") if p.is_dir())
    return {path.stem: path for path in sorted((examples / folder).glob("*.toml"))}


def shipped_or_own(name: str | Path, folder: str = "") -> Path:
    """Return the user's file of that name or else the example. Raises InputError for neither."""
    if Path(name).is_file():
        return Path(name)
    if str(name) not in (examples := shipped(folder)):
        raise InputError(
            f"{name}: no such file, and no example of that name. {suggestion(str(name), examples)}"
        )
    return examples[str(name)]
