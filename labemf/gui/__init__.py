"""The window: a view of the same calls and events as the terminal. It needs the extra `gui`."""

from labemf.gui.launch import main

__all__ = ["main"]
