"""Results as words, charts, reports and exports."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from labemf.report.exports import write_export
    from labemf.report.figures import plot_fit, plot_system
    from labemf.report.page import write_report
    from labemf.report.spreadsheets import write_points

__all__ = ["plot_fit", "plot_system", "write_export", "write_points", "write_report"]

_MODULES = {
    "plot_fit": "figures",
    "plot_system": "figures",
    "write_report": "page",
    "write_export": "exports",
    "write_points": "spreadsheets",
}


def __getattr__(name: str) -> Any:
    """On first use, so that `labemf --help` loads neither numpy nor matplotlib."""
    from importlib import import_module

    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
