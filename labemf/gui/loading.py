"""The engine takes a second to import, so that is done behind the open window."""

import threading
from functools import cache
from importlib import import_module
from typing import Any

_ONE_AT_A_TIME = threading.Lock()  # two threads that import one package can each get half of it


@cache
def load(module: str) -> Any:
    """Import a module of labemf, such as "report.page". Any thread may call this."""
    with _ONE_AT_A_TIME:
        return import_module(f"labemf.{module}")
