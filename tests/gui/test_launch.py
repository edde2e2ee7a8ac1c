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
    return subprocess.run(command, env=plain | variables, capture_output=True, encoding="utf-8")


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
