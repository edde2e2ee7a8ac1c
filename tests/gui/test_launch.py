"""What `labemf gui` says when the machine lacks something."""

import os
import subprocess
import sys

import pytest

NO_EXTRA = "sys.modules['PySide6'] = sys.modules['pyqtgraph'] = None"
NO_LIBRARY = """
class Lacking:
    def find_spec(name, *_):
        if name == "PySide6.QtWidgets":
            raise ImportError("libEGL.so.1: cannot open shared object file")
sys.meta_path.insert(0, Lacking)
"""


def labemf_after(code, *arguments, **variables):
    plain = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}
    script = f"import sys\n{code}\nfrom labemf.cli import main\nmain()"
    command = [sys.executable, "-c", script, *arguments]
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 120}
    return subprocess.run(command, env=plain | variables, **options)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize(
    ("code", "variables", "says"),
    [
        (NO_EXTRA, {}, '".[gui]"'),
        ("", {}, "there is no display"),
        ("", {"QT_QPA_PLATFORM": "nonsense"}, "labemf gui: "),
        (NO_LIBRARY, {"QT_QPA_PLATFORM": "offscreen"}, "(libEGL.so.1). On Debian or Ubuntu"),
    ],
)
def test_one_line_says_what_to_install(code, variables, says):
    result = labemf_after(code, "gui", **variables)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert says in result.stderr


def test_the_other_commands_need_no_window():
    assert "27 points" in labemf_after(NO_EXTRA, "plan", "nacl-nano3").stdout


def test_from_a_cold_start_one_click_leads_to_a_reading(tmp_path):
    clicking = """
from PySide6.QtCore import QTimer
from labemf.gui import launch
def watch(app=launch.application()):
    (window,) = (one for one in app.topLevelWidgets() if one.windowTitle() == "labemf")
    if not window.tabs["Run"].isChecked():
        window.page("Home").demo.click()
    elif window.page("Run").status:
        window.stop_and_close()
    if window.page("Home").strip.text():
        app.exit(1)
timer = QTimer(interval=100)
timer.timeout.connect(watch)
timer.start()
"""
    options = "--folder", tmp_path, "--library", tmp_path / "library"
    result = labemf_after(clicking, "gui", *options, QT_QPA_PLATFORM="offscreen")
    assert (result.returncode, "Traceback" in result.stderr) == (0, False)
    assert len(list(tmp_path.glob("runs/*/journal.sqlite"))) == 1
