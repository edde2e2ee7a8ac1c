"""`labemf status DIR` does without typer, and says the same as with it."""

import subprocess
import sys

import pytest

from cases import copy_of

SCRIPT = "import sys; from labemf.cli import main; main(); sys.exit('typer' in sys.modules)"


def command(*arguments):
    return subprocess.run(
        [sys.executable, "-c", SCRIPT, *map(str, arguments)], capture_output=True, encoding="utf-8"
    )


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_published_status_is_shown_without_typer(labemf, tmp_path, options):
    folder = copy_of("two-strengths", tmp_path)
    quick, full = command("status", folder, *options), labemf("status", folder, *options)
    assert quick.returncode == 0
    assert "omplete" in quick.stdout
    assert without_age(quick.stdout) == without_age(full.stdout)


def without_age(text):
    return [part for part in text.split(",") if "age_s" not in part]


def test_a_mistyped_option_is_still_refused(tmp_path):
    refused = command("status", copy_of("two-strengths", tmp_path), "--jsno")
    assert refused.returncode == 2
    assert "--jsno" in refused.stderr
