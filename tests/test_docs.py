"""Runs every example and every code block of the manual.

A `pycon` block is a doctest. A block with a file name after its language is written to that file.
A `console` block is run in a shell and its output compared. An `sh` block sets up the project, so
it is only checked against the Makefile.
"""

import doctest
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import polyinv_control as pc

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        output = subprocess.check_output(
            command,
            shell=True,
            text=True,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PATH": path},
        )
        assert doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, runner = (
        {},
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
    )
    for language, file, block in FENCE.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            run_console(block)
        else:
            assert language in ("sh", "text")
            for target in re.findall(r"^make (\w+)", block, re.MULTILINE):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^)#]+)", FENCE.sub("", page.read_text(encoding="utf-8"))):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_examples(example, tmp_path, monkeypatch, capsys):
    """Each asserts its own results."""
    monkeypatch.setattr(sys, "argv", [example.name, str(tmp_path)])
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out
    assert all((ROOT / "docs" / picture.name).exists() for picture in tmp_path.iterdir())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_names_only_what_exists(page):
    assert set(re.findall(r"\bpc\.(\w+)", page.read_text(encoding="utf-8"))) <= set(pc.__all__)


def test_the_manual_shows_how_to_call_every_function():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    functions = {name for name in pc.__all__ if inspect.isfunction(getattr(pc, name))}
    assert functions <= set(re.findall(r"\bpc\.(\w+)[(`]", manual))


@pytest.mark.parametrize("page", ["architecture.md", "internals.md"])
def test_the_files_that_a_page_names_exist(page):
    files = [str(x) for top in ("polyinv_control", "tests") for x in (ROOT / top).glob("**")]
    files += map(str, [*ROOT.glob("polyinv_control/**/*.py"), *ROOT.glob("tests/**/*.py")])
    for name in re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs" / page).read_text("utf-8")):
        assert any(x.replace("\\", "/").endswith("/" + name.rstrip("/")) for x in files), name
