"""The manual's commands and examples work, and its links lead somewhere."""

import re
import shlex
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
import typer

from labemf.cli.app import app
from rehearsing import simulated

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p != "README.md" and BLOCK.search(text_of(p))]
)
def test_the_examples_run_in_order(page, labemf, tmp_path):
    with ExitStack() as stack:
        served = None
        shutil.copytree(
            ROOT / "tests" / "data",
            tmp_path / "tests" / "data",
            ignore=shutil.ignore_patterns("releases"),
        )
        for language, name, code in BLOCK.findall(text_of(page)):
            if name:
                (tmp_path / name).write_text(code, encoding="utf-8")
            elif language == "python":
                exec(code, {})
            else:
                for program, *arguments in map(shlex.split, code.splitlines()):
                    assert (language, program) == ("sh", "labemf")
                    if "--bench" in arguments and not served:  # in place of the reader's own
                        served = stack.enter_context(simulated("protocol.toml"))
                        text = served.serve_clock_and_operator()
                        (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
                    labemf(*arguments)


@pytest.mark.parametrize("page", PAGES)
def test_commands_that_are_named_exist_with_their_options(page):
    text, makefile = text_of(page), (ROOT / "Makefile").read_text(encoding="utf-8")
    for line in re.findall(r"(?:`|^)labemf ((?:--|[a-z])[^`\n]*)(?=`|$)", text, re.MULTILINE):
        command, words = typer.main.get_command(app), line.split()
        if f"`labemf {line}`" not in text and not any(line in b[2] for b in BLOCK.findall(text)):
            continue  # a sentence that begins with the name
        while hasattr(command, "commands") and words and words[0].isalpha():
            command = command.commands[words.pop(0)]
        known = {"--help", *(name for one in command.params for name in one.opts)}
        assert set(re.findall(r"--[a-z-]+", line)) <= known, line
    for target in re.findall(r"(?:`|^)make (\w+)(?:`| +#)", text, re.MULTILINE):
        assert f"\n{target}:" in makefile
    for path in re.findall(r"(?:benchmarks|examples|docs)/\w+\.py", text):
        assert (ROOT / path).is_file()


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
