"""Opening the window, or saying what is missing for it."""

import ctypes
import os
import re
import signal
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from labemf.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_LIBRARIES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0"
)


def main(folder: Path | None = None, library: str | None = None, dark: bool | None = None) -> int:
    """Runs until the window is closed. `dark` is the system's choice unless it is given.

    Ctrl-C and SIGTERM close it, and leave any run going.
    """
    app = application()
    from labemf.gui.window import Window
    from labemf.gui.workspace import Workspace

    window = Window(Workspace(folder, library), dark)
    window.show()
    window.prepare_pages()
    for interrupt in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupt, lambda *_: window.leave_and_close())
    return app.exec()


def application() -> "QApplication":
    """Return Qt's application, or say what must be installed for it."""
    if not (find_spec("PySide6") and find_spec("pyqtgraph")):
        raise InputError(
            'labemf gui: the window is an extra. Install it with: pip install ".[gui]", in '
            "labemf's folder."
        )
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise InputError(
            "labemf gui: there is no display. Start it on a desktop or over ssh -X, or install "
            "xvfb and use xvfb-run. labemf run needs no display."
        )
    try:
        from PySide6 import QtCore, QtWidgets
    except ImportError as error:
        raise InputError(_missing_library(error)) from error

    def instead_of_aborting(kind: QtCore.QtMsgType, _: object, text: str) -> None:
        if kind == QtCore.QtMsgType.QtFatalMsg:
            plugins = QtCore.QLibraryInfo.path(QtCore.QLibraryInfo.LibraryPath.PluginsPath)
            print(_why_no_platform(Path(plugins), text), file=sys.stderr, flush=True)
            os._exit(2)

    QtCore.qInstallMessageHandler(instead_of_aborting)
    app = QtWidgets.QApplication.instance() or QtWidgets.QApplication(["labemf"])
    QtCore.qInstallMessageHandler(None)
    assert isinstance(app, QtWidgets.QApplication)
    return app


def _why_no_platform(plugins: Path, text: str) -> str:
    if sys.platform != "linux":
        return f"labemf gui: {' '.join(text.split())}"
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return _missing_library(error)
    return "labemf gui: the display cannot be opened. Check DISPLAY and QT_QPA_PLATFORM."


def _missing_library(error: Exception) -> str:
    name = found[0] if (found := re.search(r"\S+\.so[.\d]*", str(error))) else error
    cure = "Install Microsoft's Visual C++ Redistributable."
    if sys.platform == "linux":
        cure = f"On Debian or Ubuntu: sudo apt install {_LIBRARIES}"
    return f"labemf gui: a system library is missing ({name}). {cure}"
