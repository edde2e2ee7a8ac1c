"""The folder in which the window keeps runs, protocols and bench files, and what it remembers."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import platformdirs

from labemf.errors import InputError
from labemf.files.text import make_folder, write_bytes

Kind = Literal["runs", "protocols", "benches"]
_REMEMBERED = 20


class Workspace:
    """The folder in which the window keeps runs, protocols, benches and preferences."""

    def __init__(self, folder: Path | None = None, library: str | None = None) -> None:
        self.root = (folder or platformdirs.user_documents_path() / "labemf").resolve()
        self.library = library
        self.queue_folder = self.root / "queue"
        self._memory = self.root / "recent.json"

    def folder(self, kind: Kind) -> Path:
        """Return the folder for files of that kind, which is made if need be."""
        with suppress(OSError):  # whatever writes into it will say what is wrong
            (self.root / kind).mkdir(parents=True, exist_ok=True)
        return self.root / kind

    def remember(self, kind: Kind, path: Path) -> None:
        """Put that file first among the recent ones of its kind."""
        memory = self._recalled()
        paths = dict.fromkeys([str(path.resolve()), *memory.get(kind, [])])
        memory[kind] = list(paths)[:_REMEMBERED]
        with suppress(InputError, OSError):
            make_folder(self.root)
            write_bytes(self._memory, json.dumps(memory, indent=1).encode())

    def recent(self, kind: Kind) -> list[Path]:
        """Return the files or runs of that kind: the latest first, then others in its folder."""
        own = (self.root / kind).glob("*/" if kind == "runs" else "*.toml")
        paths = [*map(Path, self._recalled().get(kind, [])), *sorted(own, reverse=kind == "runs")]
        return [path for path in dict.fromkeys(paths) if path.exists()]

    def has_run(self, folder: Path) -> bool:
        """Whether that run lies in the workspace, or was lately started or resumed from it."""
        return folder.is_relative_to(self.root) or str(folder) in self._recalled().get("runs", [])

    def preference(self, key: str, default: Any) -> Any:
        """What the user last chose, or the default if that is unknown or of another type."""
        value = self._preferences().get(key)
        return value if type(value) is type(default) else default

    def prefer(self, key: str, value: Any) -> None:
        """Remember a choice, if the workspace can be written to."""
        text = json.dumps(self._preferences() | {key: value}, indent=1)
        with suppress(InputError, OSError):
            write_bytes(make_folder(self.root) / "preferences.json", text.encode())

    def _preferences(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self.root / "preferences.json").read_text(encoding="utf-8")))
        return {}

    def _recalled(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError, AttributeError, TypeError):
            memory = json.loads(self._memory.read_text(encoding="utf-8"))
            return {kind: list(map(str, paths)) for kind, paths in memory.items()}
        return {}
