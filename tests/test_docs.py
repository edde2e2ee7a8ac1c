"""The manual's commands and examples work, and its links lead somewhere."""

import ast
import importlib
import re
import shlex
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
import typer

from labemf.analysis import Reading
from labemf.cli.app import app
from rehearsing import simulated

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path
    for path in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md")))
}
COMMAND = typer.main.get_command(app)
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def portable(output):
    """Without a fit's last digits, and the columns' widths, which may differ between machines."""
    rounded = re.sub(r"\d\.\d{6,}", lambda number: f"{float(number[0]):.4f}", output)
    return re.sub(r"([ -])\1+", r"\1", rounded)


def shows(excerpt, printed):
    """Whether that is all that was printed, where a line of … stands for any lines."""
    excerpt, printed = portable(excerpt), portable(printed)
    pattern = "".join(
        r"(?:.*\n)*" if line == "…" else re.escape(line) + " *\n" for line in excerpt.splitlines()
    )
    return re.fullmatch(pattern, printed) is not None


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p != "README.md" and BLOCK.search(text_of(p))]
)
def test_the_examples_run_in_order(page, labemf, tmp_path, capsys):
    with ExitStack() as stack:
        served, printed = None, ""
        shutil.copytree(
            ROOT / "tests" / "data",
            tmp_path / "tests" / "data",
            ignore=shutil.ignore_patterns("releases"),
        )
        for language, name, code in BLOCK.findall(text_of(page)):
            if name:
                (tmp_path / name).write_text(code, encoding="utf-8")
            elif language == "python":
                capsys.readouterr()
                exec(code, {"__name__": "example"})
                printed = capsys.readouterr().out
            elif language == "text":
                assert shows(code, printed), f"The page has:\n{code}\nbut it printed:\n{printed}"
            else:
                for program, *arguments in map(shlex.split, code.splitlines()):
                    assert (language, program) == ("sh", "labemf")
                    if "--bench" in arguments and not served:  # in place of the reader's own
                        served = stack.enter_context(simulated("protocol.toml"))
                        text = served.serve_clock_and_operator()
                        (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
                    result = labemf(*arguments)
                    printed = result.stdout + result.stderr


@pytest.mark.parametrize("page", PAGES)
def test_commands_that_are_named_exist_with_their_options(page):
    text, makefile = text_of(page), (ROOT / "Makefile").read_text(encoding="utf-8")
    for line in re.findall(r"(?:`|^)labemf ((?:--|[a-z])[^`\n]*)(?=`|$)", text, re.MULTILINE):
        command, words = COMMAND, line.split()
        if f"`labemf {line}`" not in text and not any(line in b[2] for b in BLOCK.findall(text)):
            continue  # a sentence that begins with the name
        while hasattr(command, "commands") and words and words[0].isalpha():
            command = command.commands[words.pop(0)]
        known = {"--help", *(name for one in command.params for name in one.opts)}
        assert set(re.findall(r"--[a-z-]+", line)) <= known, line
    for target in re.findall(r"(?:`|^)make (\w+)(?:`| +#)", text, re.MULTILINE):
        assert f"\n{target}:" in makefile


@pytest.mark.parametrize("page", PAGES)
def test_files_that_are_named_exist(page):
    folders = "benchmarks|docs|drivers|examples|labemf|sim_instruments|tests"
    for path in re.findall(rf"[` ]((?:{folders})/[\w/.]+)[` ]", text_of(page)):
        assert (ROOT / path).exists(), path


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((\S+?)\)", text_of(page))
    ):
        if target.startswith("https:"):
            continue
        path = PAGES[page].parent / (target or page)
        assert path.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in path.read_text(encoding="utf-8").lower()


def test_the_worked_example_has_todays_numbers(labemf, tmp_path):
    text = text_of("analysis.md")
    (_, name, table), (_, _, command) = BLOCK.findall(text)
    (tmp_path / name).write_text(table, encoding="utf-8")
    result = labemf(*command.split()[1:]).json
    assert f"α = {result['alpha']:.4f} ± {result['u_alpha']:.4f}" in text
    for source, part in result["budget"].items():
        assert not part or f"| {source} | {part:.4f} |" in text


def test_an_excerpt_must_match_line_for_line():
    printed = "one\ntwo\nthree\n"
    assert shows("…\ntwo\n…\n", printed)
    assert not shows("theta -0.0236452\n", "theta -0.0238452\n")
    assert not shows("one\nthree\n", printed)
    assert not shows("…\ntw\n…\n", printed)


def test_the_tutorial_has_the_tables_of_the_thesis():
    tables = {name: code for _, name, code in BLOCK.findall(text_of("tutorial.md")) if name}
    data = ROOT / "tests" / "data"
    assert tables == {
        "calibration.csv": (data / "calibration_NaBr.csv").read_text(encoding="utf-8"),
        "titration.csv": (data / "NaBr-NaNO3_I3.csv").read_text(encoding="utf-8"),
    }


def test_troubleshooting_quotes_real_messages():
    sources = [*ROOT.glob("labemf/**/*.py"), *ROOT.glob("drivers/**/*.py")]
    strings = "\n".join(
        node.value
        for source in sources
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    quotations = re.findall("“(.+?)”", text_of("troubleshooting.md"))
    parts = [part.strip() for quotation in quotations for part in quotation.split("…")]
    assert parts
    assert [part for part in parts if part not in strings] == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\((?:docs/)?([\w-]+\.md)\)", text_of("README.md")))
    assert listed == set(PAGES) - {"README.md"}


def test_architecture_has_a_row_for_each_package():
    packages = [*ROOT.glob("labemf/*/__init__.py"), *ROOT.glob("*/labemf_*/__init__.py")]
    folders = {path.parent.relative_to(ROOT).as_posix() for path in packages}
    rows = re.findall(r"^\| `(\w+/\w+)` \|", text_of("architecture.md"), re.MULTILINE)
    assert set(rows) == folders


@pytest.fixture
def generator(monkeypatch):
    """Import one of the scripts that generate the reference."""
    monkeypatch.syspath_prepend(ROOT / "docs" / "reference")
    return importlib.import_module


def test_the_reference_has_options_with_their_defaults(generator):
    page = generator("commands").page()
    assert "## library fit\n" in page
    assert "| `--model VALUE` | `pitzer` |" in page


def test_the_reference_has_nested_keys_and_those_of_drivers(generator):
    file_keys = generator("file_keys")
    assert "| `drift_mV_per_min` | number > 0 | `0.01` |" in file_keys.protocol_page()
    assert re.search(r"`temperature_C` .* `\[25.0\]`", file_keys.protocol_page())
    assert "## [series.solvent]\n" in file_keys.protocol_page()
    assert "`diameter_mm` (number)" in file_keys.bench_page()


def test_the_reference_has_fields_and_signatures(generator):
    page = generator("python_api").page(importlib.import_module("labemf_drivers"))
    assert "| `E_mV` | `float` |" in page
    assert "| `identity` | `= ''` | What the instrument calls itself" in page
    assert "def set_up(self) -> None" in page


@pytest.fixture
def page_of_points(generator):
    """The page on JSON for a command that printed these points."""
    shapes = generator("json_shapes")
    point = shapes.Shape("Point", [Reading], {"extra": "One more."}, by_name={"molality": None})
    result = shapes.Shape("Result", meanings={"points": "All."}, holds={"points": point})
    return lambda *points: generator("json_keys").page_of(
        {"show all": {"points": list(points)}}, {"show": result}
    )


def test_a_json_key_has_its_fields_meaning_and_the_types_of_all_items(page_of_points):
    page = page_of_points(
        {"excluded": "a bubble", "extra": 1, "molality": {"NaCl": 1.0}}, {"excluded": None}
    )
    assert "| `excluded` | text or null | The reason why it is left out, or null if" in page
    assert "| `points` | list | All. See [Point](#point). |" in page
    assert "NaCl" not in page


@pytest.mark.parametrize(
    ("point", "complaint"),
    [
        ({"extra": 1, "molality": {}, "new": 2}, "the key 'new' has no meaning"),
        ({"molality": {}}, "no example prints the key 'extra'"),
        ({"extra": {"inner": 1}, "molality": {}}, "the object under 'extra' has no shape"),
    ],
)
def test_json_keys_and_their_meanings_cannot_drift_apart(page_of_points, point, complaint):
    with pytest.raises(LookupError, match=complaint):
        page_of_points(point)
