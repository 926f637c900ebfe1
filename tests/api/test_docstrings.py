"""Every public name has a numpydoc docstring that matches its signature, and examples that run."""

import doctest
import inspect
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import polyinv_control as pc
from polyinv_control.algebra.matrices.exact_fraction import ExactFraction
from polyinv_control.algebra.matrices.exact_matrix import ExactMatrix

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = runpy.run_path(str(DOCS / "api.py"))
PUBLIC = {name: REFERENCE[name] for name in REFERENCE["__all__"]}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
MEMBERS = {
    f"{owner}.{name}": member
    for owner, kind in CLASSES.items()
    for name, member in inspect.getmembers(kind)
    if (name == "__call__" or not name.startswith("_"))
    and getattr(getattr(member, "fget", member), "__module__", "").startswith("polyinv_control")
}
CALLABLES = FUNCTIONS | {name: member for name, member in MEMBERS.items() if callable(member)}


def each(objects):
    return pytest.mark.parametrize("value", objects.values(), ids=objects)


def section(value, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(value), re.S | re.M)
    return found and found[1]


@each(CALLABLES)
def test_parameters_and_result_are_described_and_typed(value):
    parameters = dict(inspect.signature(value).parameters)
    parameters.pop("self", None)
    lines = re.findall(r"^\*{0,2}(\w[\w, ]*?)(?: :.*)?$", section(value, "Parameters") or "", re.M)
    assert sorted(name for line in lines for name in line.split(", ")) == sorted(parameters)
    assert section(value, "Returns")
    for annotation in inspect.get_annotations(value).values():
        assert not re.search(r"\bAny\b", str(annotation))


@each(FUNCTIONS)
def test_each_function_has_an_example_and_names_its_options(value):
    assert f"pc.{value.__name__}(" in section(value, "Examples")
    kinds = {parameter.kind for parameter in inspect.signature(value).parameters.values()}
    passes_styles_on = value.__name__.endswith("_plot")
    assert passes_styles_on or inspect.Parameter.VAR_KEYWORD not in kinds


@each(PUBLIC | MEMBERS)
def test_examples_run(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(value)
    assert text
    test = doctest.DocTestParser().get_doctest(text, {}, "docstring", None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


@pytest.mark.parametrize("value", [pc.polymatrix("s"), pc.rational("1/s"), pc.pmd("s")])
def test_the_core_stays_out_of_sight(value):
    inner = {"rows", "entry", "floats", "least", "ratio", "ratios", "write", "variable", "times"}
    assert inner <= {*dir(ExactMatrix), *dir(ExactFraction)}
    assert not inner & set(dir(value))


def test_the_page_has_every_member_and_no_inner_name(tmp_path):
    options = ["--docformat", "numpy", "--no-show-source", "--no-search", "-t", DOCS / "template"]
    command = [sys.executable, "-m", "pdoc", *options, "-o", tmp_path, DOCS / "api.py"]
    subprocess.run(command, check=True)
    page = (tmp_path / "api.html").read_text(encoding="utf-8")
    assert {*PUBLIC, *MEMBERS, "Descriptor.E"} <= set(re.findall(r'id="([\w.]+)"', page))
    assert "Derive the transfer function" in page  # ours, and not that of control.LTI.to_tf
    assert not re.findall(r"polyinv_control\.\w+|Operand|Union\[|Alias for|<em>", page)
