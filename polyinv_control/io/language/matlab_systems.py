"""MATLAB's systems: ss, dss, tf, zpk, filt and pid, their properties, and their connections."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

from ...algebra.scalars.numbers import nearest_float
from ...aliases import Timebase
from ...errors import InputError
from .context import Cell, Context, Lti, Value, kind_of
from .grids import Grid, count_of, entries_of, number_of, shape_of, transposed, vector_of
from .terms import NOTHING, UNIT, VARIABLE, Term, number

# Each property, by the names that MATLAB and Octave give it. Its start will do, as it does there.
_PROPERTIES = {
    "inputs": "inputname inname u",
    "outputs": "outputname outname y",
    "name": "name",
    "inputdelay": "inputdelay td",
    "outputdelay": "outputdelay",
    "iodelay": "iodelay iodelaymatrix",
    "ts": "ts tsam",
    "variable": "variable tfvar",
    **{letter: letter.lower() for letter in "ABCDE"},
    "states": "statename stname",
    "unused": "stateunit inputunit outputunit timeunit inputgroup outputgroup "
    "ingroup outgroup notes userdata displayformat scaled",
}
DELAYS = ("inputdelay", "outputdelay", "iodelay")
_BACKWARD = ("z^-1", "q^-1")


def as_grid(context: Context, value: Value) -> Grid:
    """A matrix, or the transfer matrix of a system, with its delays."""
    if isinstance(value, tuple):
        return as_grid(context, value[0])
    if isinstance(value, list):
        return value
    if not isinstance(value, Lti):
        raise InputError(f"expected a matrix, not {kind_of(value)}")
    calculator, own = context.calculator, value.matrices
    if "G" in own:
        G = own["G"]
    else:
        context.note_system(value.dt)
        E = calculator.multiply_grids(
            [[VARIABLE]], own.get("E", calculator.identity(len(own["A"])))
        )
        states = calculator.solve(calculator.subtract_grids(E, own["A"]), own["B"])
        G = calculator.add_grids([calculator.multiply_grids(own["C"], states), own["D"]])
    if not has_delays(value):
        return G
    context.has_delays_as_powers |= bool(value.dt)

    def delayed(entry: Term, *times: Term) -> Term:
        if not (total := calculator.total(times)):
            return entry
        if value.dt:
            samples = count_of(total, "a delay in discrete time")
            return calculator.multiply(entry, calculator.power(VARIABLE, number(-samples)))
        return calculator.multiply(entry, calculator.delay(total))

    inputs, outputs, pairs = (as_grid(context, value.properties.get(key, [])) for key in DELAYS)
    times = [x for x in ([entries_of(inputs)], transposed([entries_of(outputs)]), pairs) if any(x)]
    if shape_of(result := calculator.entrywise(delayed, G, *times)) != shape_of(G):
        raise InputError("there are more delays than the system has inputs or outputs")
    return result


def has_delays(system: Lti) -> bool:
    """Whether any delay is not zero."""
    grids = [system.properties.get(key, []) for key in DELAYS]
    return any(not isinstance(grid, list) or any(map(any, grid)) for grid in grids)


def property_name(name: str) -> str:
    """The key of `_PROPERTIES` that a name stands for."""
    for fits in (str.__eq__, str.startswith):
        found = [
            key
            for key, x in _PROPERTIES.items()
            if any(fits(own, name.lower()) for own in x.split())
        ]
        if len(found) == 1:
            return found[0]
    raise InputError(f"the property {name} of a system is not evaluated")


def is_unused_property(value: Value, name: str) -> bool:
    """Whether the value is a system, and this field of it has no part in the model."""
    return (
        isinstance(value, Lti | list)
        and bool(value)
        and property_name(name) in ("unused", "states")
    )


def with_property(context: Context, system: Value, name: str, value: Value) -> Value:
    """As after system.name = value."""
    if property_name(name) in DELAYS:
        entries = entries_of(_as_system(context, system).matrices.get("G", []))
        if context.has_delays_as_powers or any(map(context.calculator.holds_delay, entries)):
            raise InputError(
                f"this system has delays from an earlier operation, and {name} may replace some of "
                "them; set it before that operation, or multiply by a delay to add one"
            )
    return _with_property(context, _as_system(context, system), name, value)


def _as_system(context: Context, value: Value) -> Lti:
    return value if isinstance(value, Lti) else Lti({"G": as_grid(context, value)}, context.dt)


def delays_of(context: Context, value: Value, name: str) -> Grid | None:
    """If the field is a system's delay, it with a number for each input, output or entry."""
    if not isinstance(value, Lti | list) or not value or (key := property_name(name)) not in DELAYS:
        return None
    system = _as_system(context, value)
    rows, columns = shape_of(system.matrices.get("G") or system.matrices["D"])
    rows, columns = {"inputdelay": (columns, 1), "outputdelay": (rows, 1)}.get(key, (rows, columns))
    own = as_grid(context, system.properties.get(key, [[NOTHING]]))
    return [own[0] * columns for _ in range(rows)] if shape_of(own) == (1, 1) else own


def _with_property(context: Context, system: Lti, name: str, value: Value) -> Lti:
    if (key := property_name(name)) in ("unused", "variable"):
        return system
    if key == "ts":
        dt = _period(context, value)
        if "G" in system.matrices:
            context.dt, context.has_unsampled_call, context.has_sampled_call = None, False, False
            context.note_system(dt)
        return replace(system, dt=dt)
    if key in "ABCDE":
        if "G" in system.matrices:
            raise InputError(f"only state space has a matrix {name}")
        return replace(system, matrices={**system.matrices, key: as_grid(context, value)})
    return replace(system, properties={**system.properties, key: value})


def field_of(value: Value, name: str) -> Value:
    """As value.name."""
    if isinstance(value, dict) and name in value:
        return value[name]
    if isinstance(value, Lti) and name.upper() in value.matrices.keys() - {"G"}:
        return value.matrices[name.upper()]
    if isinstance(value, Lti) and (key := property_name(name)) in value.properties:
        return value.properties[key]
    raise InputError(f"the field {name} of {kind_of(value)} is not known")


def construct(context: Context, function: str, arguments: Sequence[Value]) -> Value:
    """A call of one of `CONSTRUCTORS`: its data, perhaps a sampling time, and then properties."""
    count = next((k for k, x in enumerate(arguments) if isinstance(x, str)), len(arguments))
    data, names, values = list(arguments[:count]), arguments[count::2], arguments[count + 1 :: 2]
    if len(data) == 1 and names[1:] == values == [] and function != "pid":  # as in ss(G, 'min')
        return data[0]
    if len(names) != len(values) or not all(isinstance(name, str) for name in names):
        raise InputError(f"the properties in {function} must be pairs of a name and a value")
    properties = {property_name(str(name)): x for name, x in zip(names, values, strict=True)}
    if len(data) == 1 and function != "pid":
        system = data[0]
    else:
        fewest, most, build = CONSTRUCTORS[function]
        if not fewest <= len(data) <= most + 1:
            raise InputError(f"{function} takes {most} arguments, and perhaps a sampling time")
        period = data.pop() if len(data) > most else properties.pop("ts", None)
        variable = "z^-1" if function == "filt" else properties.get("variable", "s")
        dt = None if variable in ("s", "p") else True
        system = build(context, data, dt if period is None else _period(context, period))
        if variable in _BACKWARD and function in ("tf", "filt"):
            system = _fraction(context, data, system.dt, backward=True)
        if "G" in system.matrices:
            if system.dt or not context.calculator.is_constant_grid(system.matrices["G"]):
                context.note_system(system.dt)
            if not properties:
                return system.matrices["G"]
    for name, value in properties.items():
        setter: Callable[..., Value] = with_property if len(data) == 1 else _with_property
        system = setter(context, system, _PROPERTIES[name].split()[0], value)
    return system


def _period(context: Context, value: Value) -> float | bool:
    grid = as_grid(context, value)
    period = nearest_float(number_of(grid, "a sampling time")) if grid else -1
    return True if period == -1 else period


def _state_space(context: Context, data: list[Value], dt: Timebase) -> Lti:
    calculator = context.calculator
    A, B, C, D, E = [as_grid(context, x) for x in data] + [[]] * (5 - len(data))
    if not all(map(calculator.is_constant_grid, (A, B, C, D, E))):
        raise InputError("the matrices of state space must be constant; declare parameters by syms")
    if not A:
        return Lti({"G": D}, dt)
    C = C if len(data) > 2 else calculator.identity(len(A))
    if not D or (shape_of(D) == (1, 1) and not D[0][0]):
        D = calculator.diagonal([], len(C), shape_of(B)[1])
    return Lti({"A": A, "B": B, "C": C, "D": D, **({"E": E} if E else {})}, dt)


def _entrywise(context: Context, build: Callable[..., Term], *parts: Value) -> Grid:
    """Each part is a cell array with a vector for each entry, or one vector for all entries."""
    shapes = {(len(x.rows), len(x.rows[0])) for x in parts if isinstance(x, Cell) and x.rows}
    if len(shapes) > 1 or any(isinstance(x, Cell) and not x.rows for x in parts):
        raise InputError("mismatched shapes: the cell arrays of a system must be alike")
    rows, columns = shapes.pop() if shapes else (1, 1)

    def vector(part: Value, i: int, j: int) -> list[Term]:
        return vector_of(
            as_grid(context, part.rows[i][j] if isinstance(part, Cell) else part), "a polynomial"
        )

    return [[build(*(vector(x, i, j) for x in parts)) for j in range(columns)] for i in range(rows)]


def _fraction(context: Context, data: list[Value], dt: Timebase, backward: bool = False) -> Lti:
    calculator = context.calculator

    def entry(*parts: list[Term]) -> Term:
        length = max(map(len, parts)) * backward
        num, den = (calculator.polynomial(x + [NOTHING] * (length - len(x))) for x in parts)
        return calculator.divide(num, den)

    return Lti({"G": _entrywise(context, entry, *data)}, dt)


def _factors(context: Context, data: list[Value], dt: Timebase) -> Lti:
    calculator = context.calculator

    def product(roots: list[Term]) -> Term:
        factors = (calculator.polynomial([UNIT, root.negated()]) for root in roots)
        return reduce(calculator.multiply, factors, UNIT)

    G = _entrywise(context, lambda *roots: calculator.divide(*map(product, roots)), *data[:2])
    return Lti({"G": calculator.entrywise(calculator.multiply, G, as_grid(context, data[2]))}, dt)


def _pid(context: Context, data: list[Value], dt: Timebase) -> Lti:
    if dt:
        raise InputError("a discrete pid is not evaluated")
    calculator = context.calculator
    terms = [x for part in data for x in entries_of(as_grid(context, part))]
    if len(terms) != len(data):
        raise InputError("the gains of pid must be scalars")
    P, integral, D, lag = terms + [NOTHING] * (4 - len(terms))
    rate = calculator.divide(
        calculator.polynomial([D, NOTHING]), calculator.polynomial([lag, UNIT])
    )
    return Lti({"G": [[calculator.total([P, calculator.divide(integral, VARIABLE), rate])]]}, dt)


CONSTRUCTORS: dict[str, tuple[int, int, Callable[[Context, list[Value], Timebase], Lti]]] = {
    "ss": (2, 4, _state_space),
    "dss": (5, 5, _state_space),
    "tf": (2, 2, _fraction),
    "filt": (2, 2, _fraction),
    "zpk": (3, 3, _factors),
    "pid": (1, 4, _pid),
}
"""The fewest and the most arguments before the sampling time, and what builds the system."""
