"""The MkDocs hook that adds to the site the pages that are not files in docs/."""

import re
from pathlib import Path

import commands
import file_keys
import json_keys
import python_api
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parents[2]
_NAMED_BLOCK = re.compile(r"^(```\w+) \S+$", re.MULTILINE)


def on_config(config: MkDocsConfig) -> None:
    """List each package that has public names."""
    names = [package.__name__ for package in python_api.packages()]
    config.nav.append({"Python API": [{name: f"api/{name}.md"} for name in names]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the README, CONTRIBUTING.md, the reference and the example protocols."""
    pages = {
        "index.md": _from_root("README.md"),
        "CONTRIBUTING.md": _from_root("CONTRIBUTING.md"),
        "reference/commands.md": commands.page(),
        "reference/json-keys.md": json_keys.page(),
        "reference/protocol-keys.md": file_keys.protocol_page(),
        "reference/bench-keys.md": file_keys.bench_page(),
    }
    for package in python_api.packages():
        pages[f"api/{package.__name__}.md"] = python_api.page(package)
    for path in _ROOT.glob("protocols/**/*.toml"):
        pages[path.relative_to(_ROOT).as_posix()] = path.read_text(encoding="utf-8")
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))


def on_page_markdown(markdown: str, **_: object) -> str:
    """The protocols lie beside docs/ in a clone, but within the site.

    The name of a file after a block's language is for the tests, and would spoil the block.
    """
    markdown = markdown.replace("](../protocols/", "](protocols/")
    return _NAMED_BLOCK.sub(r"\1", markdown)


def _from_root(name: str) -> str:
    return (_ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
