"""The `labemf` command. Each command imports what it needs when it runs, so --help is quick."""

from labemf.cli.entry import main

__all__ = ["main"]
