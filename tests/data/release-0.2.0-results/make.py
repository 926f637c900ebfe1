"""Pickle a result of every public function of release 0.2.0, and record what each one holds.

    PYTHONPATH=<a checkout of the release> python make.py <output folder>

`values.json` has the contents, `interface.json` the names and base classes of their types, and
`modules.json` the paths that the pickles name. The files are permanent: if a later version
fails on one, mend that version.
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import sys
import tempfile
import warnings
from pathlib import Path

import control
import numpy as np
import scipy.sparse
import sympy

import polyinv_control as pc
from polyinv_control import errors

A = "[s + 1, 1; 0, s + 2]"
WIDE = "[s + 1, s^2 - 1, 2s + 2]"
PLANT = "[4/(s+1), 1/(s+2); 1/(s+3), 5/(s+2)]"
LAGGING = "[4exp(-s)/(5s+1), exp(-2s)/(7s+1); exp(-3s)/(9s+1), 5exp(-s)/(6s+1)]"
SPRING = "m x'' + k x = f"
OMEGA, TIMES = [0.5, 1, 2], [0, 0.5, 1]
NAMES = {"inputs": ["push"], "outputs": ["speed"], "name": "cart"}
OPERATORS = re.compile(
    r"__(r?(add|sub|mul|matmul|truediv|divmod)|pow|neg|pos|call|getitem|len|iter|array)__"
    r"|_repr_latex_"
)


def lag():
    return pc.pmd("s + 2", "3", "1", **NAMES)


def array(**keywords):
    return pc.inverse_nyquist_response(PLANT, OMEGA, **keywords)


def used_array():
    result = array()
    result.stable_gains()
    return result


def raised(call, *arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            call(*arguments)
        except Exception as error:
            return error
    raise AssertionError(call)


def undecided_file():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("two.m").write_text("one = tf(1, [1 1]);\ntwo = tf(1, [1 2]);\n")
        return raised(pc.load, "two.m")


def every_error():
    kinds = [x for x in vars(errors).values() if inspect.isclass(x) and issubclass(x, Exception)]
    return [x("as stored") for x in kinds if "__init__" not in vars(x)]


CALLS = {
    "adj_det": lambda: pc.adj_det(A),
    "adj_det-float": lambda: pc.adj_det(A, arithmetic="float"),
    "best_pairing": lambda: pc.best_pairing(PLANT),
    "column_reduce": lambda: pc.column_reduce("[s^2, s; s + 1, 1]"),
    "coprime_fraction": lambda: pc.coprime_fraction(PLANT),
    "descriptor": lambda: pc.descriptor([[-1, 2], [0, 1]], [[1], [3]], [[4, 0]], E=np.diag([1, 0])),
    "det": lambda: pc.det(A),
    "det-delay": lambda: pc.det("[exp(-s), 1; 2, s]"),
    "diophantine": lambda: pc.diophantine("s^2 + s", "s + 3", "(s + 2)^3"),
    "direct_nyquist_response": lambda: pc.direct_nyquist_response(LAGGING, OMEGA),
    "equations": lambda: pc.equations("x'' + 3x' + 2x = f", "f", "x"),
    "equations-parametric": lambda: pc.equations(SPRING, "f", "x"),
    "feedback": lambda: pc.feedback(PLANT),
    "feedback-delay": lambda: pc.feedback("exp(-s)/s", 0.5),
    "fundamental_sequence": lambda: pc.fundamental_sequence(A),
    "fundamental_sequence-point": lambda: pc.fundamental_sequence(A, at=-1),
    "fundamental_sequence-parametric": lambda: pc.fundamental_sequence("syms k; s + k"),
    "gcd": lambda: pc.gcd("s^2 - 1", "s^2 + 2s + 1"),
    "inv": lambda: pc.inv(A),
    "inv-parametric": lambda: pc.inv("syms k; [s, k; 1, s]"),
    "inverse_nyquist_response": array,
    "inverse_nyquist_response-used": used_array,
    "inverse_nyquist_response-compensated": lambda: array(
        precompensator=np.diag([1, 2]), postcompensator="[1, 0; 0, 1/(s+4)]", delay=0.1
    ),
    "inverse_nyquist_response-discrete": lambda: pc.inverse_nyquist_response(
        pc.pmd("z - 0.5", dt=0.1), OMEGA
    ),
    "inverse_nyquist_response-measured": lambda: pc.inverse_nyquist_response(
        control.frd([1, 1 - 1j, -2j], OMEGA)
    ),
    "markov_parameters": lambda: pc.markov_parameters(lag()),
    "nullspace": lambda: pc.nullspace(WIDE),
    "pinv": lambda: pc.pinv(WIDE),
    "pmd": lag,
    "pmd-tol": lambda: pc.pmd("z + 0.1", "2", "1", dt=0.5, tol=1e-9, **NAMES),
    "poles": lambda: pc.poles(PLANT),
    "polymatrix": lambda: pc.polymatrix(A),
    "polymatrix-numbers": lambda: pc.PolyMatrix.from_coefficients(np.arange(8).reshape(2, 2, 2)),
    "polymatrix-limbs": lambda: pc.adj_det(
        pc.PolyMatrix.from_coefficients(np.arange(288).reshape(8, 6, 6) ** 3 % 101 * 1001 - 9000),
        method="interpolation",
    )[0],
    "polymatrix-sparse": lambda: pc.PolyMatrix.from_coefficients(
        [k * scipy.sparse.eye_array(200, format="csr") for k in (1, 2)], variable="z"
    ),
    "pseudo_diagonalize": lambda: pc.pseudo_diagonalize(PLANT, 1),
    "rank": lambda: pc.rank(WIDE),
    "rational": lambda: pc.rational("1/(z - 0.5)", dt=0.1, **NAMES),
    "rational-delay": lambda: pc.rational("1/(s + 1)", delay=2, **NAMES),
    "rga": lambda: pc.rga(PLANT, OMEGA),
    "row_reduce": lambda: pc.row_reduce("[s^2, s + 1; s, 1]"),
    "smith_form": lambda: pc.smith_form(A, transforms=True),
    "smith_mcmillan_form": lambda: pc.smith_mcmillan_form(PLANT),
    "solve": lambda: pc.solve(A, "[1; s]"),
    "stable_range": lambda: pc.stable_range("syms K; (s + 1)^3 + K"),
    "structure": lambda: pc.structure("[1, s](s + 1)/(s + 2)"),
    "zeros": lambda: pc.zeros(PLANT),
    "method-analyze": lambda: lag().analyze(),
    "method-to_descriptor": lambda: lag().to_descriptor(),
    "method-to_tf": lambda: lag().to_tf(),
    "method-step_response": lambda: lag().step_response(TIMES),
    "method-initial_response": lambda: lag().initial_response(TIMES, [1]),
    "method-forced_response": lambda: lag().forced_response(TIMES, TIMES),
    "method-step_response-delay": lambda: pc.rational("exp(-s/4)/s", **NAMES).step_response(TIMES),
    "method-margins": lambda: pc.inverse_nyquist_response("1/(s + 1)^3").margins(2),
    "method-stable_gains": lambda: pc.inverse_nyquist_response("1/(s + 1)^3").stable_gains(),
    "method-tune": lambda: pc.inverse_nyquist_response("1/(s + 1)^3").tune(),
    "error-singular": lambda: raised(pc.inv, "[1, 1; 1, 1]"),
    "error-parameters": lambda: raised(pc.smith_form, sympy.Symbol("s") + sympy.Symbol("k")),
    "error-delays": lambda: raised(pc.rational("exp(-s)/s").to_ss),
    "error-file": lambda: raised(pc.load, "absent.json"),
    "error-choice": undecided_file,
    "error-classes": every_error,
}


def is_ours(kind):
    return kind.__module__.startswith("polyinv_control")


def members(value):
    """Its public attributes and methods, without those that this value refuses."""
    found = {}
    for name in dir(value):
        if not name.startswith("_"):
            with contextlib.suppress(Exception):
                found[name] = getattr(value, name)
    return found


def contents(value, met=None):
    """What a program can see of a value, as plain data. Each value of ours is added to `met`."""
    if isinstance(value, np.ndarray | np.generic):
        return contents(value.tolist())
    if isinstance(value, str):
        return re.sub(r"sys\[\d+\]", "sys[]", value)
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return str(value)
    if isinstance(value, dict):
        return {name: contents(x, met) for name, x in value.items()}
    if type(value) in (list, tuple):
        return [contents(x, met) for x in value]
    if met is not None and is_ours(type(value)):
        met.setdefault(type(value).__name__, value)
    found = {"type": type(value).__name__}
    if isinstance(value, Exception):
        return found | {"text": str(value)}
    if isinstance(value, control.LTI) and not is_ours(type(value)):
        found |= {"value": value(2j), "dt": value.dt, "input_labels": value.input_labels}
        return contents(found)
    own = {k: x for k, x in members(value).items() if type(x) is not type(value)}
    found |= {k: x for k, x in own.items() if not inspect.isroutine(x)}
    if isinstance(value, tuple):
        found["items"] = list(value)
    if hasattr(value, "to_sympy"):
        found["entries"] = (value[-2:, -2:] if max(value.shape) > 5 else value).to_sympy()
    if hasattr(value, "exact"):
        found["terms"] = [value.exact(k) for k in (0, -1, -2, -5)]
    if isinstance(value, pc.PMD):
        found["tol"] = re.findall(r"tol = (\S+)", repr(value))
    return contents(found, met)


def parameters(member):
    if not inspect.isroutine(member) or not is_ours(member if member.__module__ else object):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(member).parameters.values()
    ]


def interface(samples):
    """Bases are those that a program can name: other packages', errors and public classes."""
    names, bases = {}, {}
    for owner, value in sorted(samples.items()):
        kind = type(value)
        bases[owner] = [
            x.__name__ if is_ours(x) else f"{x.__module__}:{x.__name__}"
            for x in kind.__mro__[1:-1]
            if (x.__name__ in samples if is_ours(x) else x.__module__ != "typing")
        ]
        if not isinstance(value, Exception):
            operators = [x for x in dir(kind) if OPERATORS.fullmatch(x) and getattr(kind, x)]
            names |= {f"{owner}.{name}": parameters(x) for name, x in members(value).items()}
            names |= {f"{owner}.{name}": None for name in operators}
            if callable(value):
                names[f"{owner}.__call__"] = parameters(value.__call__)
    return {"names": names, "bases": bases}


def paths_in(stored):
    found = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}:{name}")
            return super().find_class(module, name)

    Reader(io.BytesIO(stored)).load()
    return sorted(x for x in found if x.startswith("polyinv_control"))


def lines(record):
    return "{\n" + ",\n".join(f" {json.dumps(k)}: {x}" for k, x in record.items()) + "\n}"


def write(path, record):
    path.write_text(lines({name: json.dumps(x) for name, x in record.items()}) + "\n")


def main(folder):
    values, paths, samples = {}, {}, {}
    for name, call in CALLS.items():
        stored = pickle.dumps(value := call(), protocol=4)
        (folder / f"{name}.pickle").write_bytes(stored)
        values[name], paths[name] = contents(value, samples), paths_in(stored)
    write(folder / "values.json", values)
    write(folder / "modules.json", paths)
    sections = {
        title: lines({name: json.dumps(x) for name, x in section.items()})
        for title, section in interface(samples).items()
    }
    (folder / "interface.json").write_text(lines(sections) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
