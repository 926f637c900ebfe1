"""Discrete models where there are parameters or dead times, or the sampling time is a symbol."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import sympy
from flint import fmpq, fmpz_mpoly

from ...algebra.dead_times import samples_in
from ...algebra.matrices.building import identity
from ...algebra.scalars.numbers import read_number
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.calculus import Calculus
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient, common_denominator, degree
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix, lifted
from ...algebra.symbolic.writing import write_quotient
from ...algebra.unification import domain_of, pencil
from ...analysis.closed_forms import coefficients_of
from ...engines.long_work import FEWER_PARAMETERS, announce
from ...errors import InputError, warn
from ..clearing import polynomial_parts
from ..description import Description
from ..lost_modes import noting_cancellation, settled
from ..system import System
from .named_states import StateEquations
from .sampling import (
    HOLDS,
    held_fraction,
    matched_fraction,
    read_period,
    require_sampleable,
    substitution,
)
from .symbolic_holds import Sampler, written_in_s

_SECONDS_PER_TERM = 4e-4  # of exp(s dt), to apply it to the matrices


def is_symbolic_time(dt: Any) -> bool:
    """Whether the user's sampling time is a name or a SymPy symbol."""
    return isinstance(dt, sympy.Symbol) or (isinstance(dt, str) and dt.isidentifier())


def sampled_formula(x: Any, dt: Any, method: str, alpha: Any, prewarp: Any) -> Any:
    """Any matrix or system in z. A system keeps its modes, unless a hold meets dead times."""
    if x.variable.is_discrete:
        raise InputError(f"this system is already discrete, with dt={x.variable.dt}")
    is_system, has_lags = isinstance(x, System), bool(domain_of(x).lags)
    by_states = is_system and method in HOLDS and not has_lags
    if by_states:
        x = x.with_real_modes()
    elif is_system and method in HOLDS and not x.is_fraction:
        x = replace(x, model=noting_cancellation(x.model))
    domain, period = _with_period(x, dt)
    point, domain = _point(domain, period, method, alpha, prewarp)
    if point and is_system and not x.is_fraction:
        parts = (_substituted(lifted(part, domain), point) for part in x.model.parts)
        return replace(x, model=Description.of(*polynomial_parts(*parts)))
    G = lifted(x.transfer() if is_system else x, domain).collected()
    if by_states and x.model.at_a_point().modes.degree() > 0:
        require_sampleable(_excess(G), method)
        return replace(x, model=_held_model(x, domain, period, method))
    G = _substituted(G, point) if point else _held(G, period, method)
    return replace(System.of_transfer(G), tol=x.tol) if is_system else G


def _with_period(x: Any, dt: Any) -> tuple[Domain, Quotient]:
    """The model's domain with the new time base, and the sampling time in it."""
    source = settled(domain_of(x), ())
    if not is_symbolic_time(dt):
        period = read_period(dt)
        domain = source.in_variable(Variable.of_system(float(dt)))
    else:
        symbol = sympy.Symbol(dt) if isinstance(dt, str) else dt
        if symbol.name in ("s", "z", x.variable.shown.name):
            raise InputError(f"{symbol} is the variable; give the sampling time another name")
        if symbol.name in ("pi", "oo", "inf", "Inf", "nan") or symbol.is_positive is False:
            raise InputError(
                f"{symbol} cannot name a sampling time; give a positive number, or a name such as "
                "T that may stand for one"
            )
        index = source.indices.get(symbol.name, 0)
        matrices = x.model.parts if isinstance(x, System) else [x]
        parts = (y for own in matrices for e in lifted(own).entries for y in (e.num, e.den))
        if isinstance(dt, str) and index and any(y.degrees()[index] > 0 for y in parts):
            warn(
                f"{dt} is a parameter of the model already, and is now its sampling time too. "
                f'Choose another name, or confirm this one with sympy.Symbol("{dt}")',
                UserWarning,
            )
        variable = Variable.of_system(symbol)
        domain = source.in_variable(variable).join(Domain.of(variable, [symbol]))
    if "z" in domain.indices:
        raise InputError('z is a parameter of this model; rename it first, as in subs(z="zeta")')
    if is_symbolic_time(dt):
        return domain, domain.generator(domain.indices[symbol.name])
    return domain, domain.number(period)


def _period_of(domain: Domain) -> fmpq | None:
    """The sampling time, if it is a number."""
    return None if domain.variable.period_name else read_number(domain.variable.dt)


def _point(
    domain: Domain, period: Quotient, method: str, alpha: Any, prewarp: Any
) -> tuple[Quotient | None, Domain]:
    """What stands for s, and a domain that holds it; None for a method that is no substitution."""
    if (time := _period_of(domain)) is not None:
        ratio, period = substitution(time, method, alpha, prewarp), domain.one
    elif (ratio := substitution(fmpq(1), method, alpha, None)) is None or ratio.denominator(-1):
        substitution(fmpq(1), method, alpha, prewarp)  # warns of a prewarping that is ignored
    elif prewarp is not None and (frequency := read_number(prewarp)):
        calculus, half = Calculus(domain), domain.number(frequency / 2)
        period = calculus.apply("tan", half * period) / calculus.domain.adopt(half)
        domain = calculus.domain
    if ratio is None:
        return None, domain
    return domain.polynomial(ratio.numerator) / domain.polynomial(
        ratio.denominator
    ) / period, domain


def _by_samples(polynomial: fmpz_mpoly, source: Domain) -> dict[int, Quotient]:
    """The factor of each dead time, by its number of samples, in a domain with no dead time."""
    domain = replace(source, lags=())
    if not source.lags:
        return {0: Quotient.of(polynomial)} if polynomial else {}
    groups: dict[int, Quotient] = defaultdict(lambda: domain.zero)
    for powers, value in polynomial.terms():
        time = source.time_of(powers)
        if (count := samples_in(time, source.variable.dt)) is None:
            raise InputError(
                f"the dead time {write_quotient(domain, domain.length(time))} is no whole multiple "
                f"of the sampling time {source.variable.dt}; make it one, with subs if it is a "
                "parameter, or call pade(order) first"
            )
        groups[count] += Quotient.of(domain.context.from_dict({powers[: -len(source.lags)]: value}))
    return groups


def _substituted(G: SymbolicMatrix, point: Quotient) -> SymbolicMatrix:
    domain = replace(G.domain, lags=())
    point, z = domain.adopt(point), domain.generator()

    def value(polynomial: fmpz_mpoly) -> Quotient:
        terms = _by_samples(polynomial, G.domain).items()
        return sum((x.at(point) / z**count for count, x in terms), domain.zero)

    rows = [[value(x.num) / value(x.den) for x in row] for row in G.rows]
    return replace(G, domain=domain, rows=rows)


def _held(G: SymbolicMatrix, period: Quotient, method: str) -> SymbolicMatrix:
    """The terms of all dead times are sampled as one row, so that shared poles stay so."""
    domain, places, terms = replace(G.domain, lags=()), [], []
    for place, entry in enumerate(G.entries):
        (advance, den), *others = _by_samples(entry.den, G.domain).items()
        if others:
            raise InputError(
                f"{method} has no exact answer for the dead time inside the loop "
                f"{written_in_s(G.domain, entry.den)}; sample the parts before "
                'closing it, or use method="bilinear", or call pade(order) first'
            )
        for count, num in _by_samples(entry.num, G.domain).items():
            places.append((divmod(place, G.shape[1]), count - advance))
            terms.append(num / den)
    if method == "matched" and (G.shape != (1, 1) or len(terms) > 1):
        raise InputError(
            "matched needs one input, one output and at most one dead time; "
            'method="bilinear" takes any system'
        )
    row = SymbolicMatrix.of(domain, [terms or [domain.zero]])
    require_sampleable(_excess(row), method)
    row = _held_terms(row, domain.adopt(period), method)
    rows = [[row.domain.zero] * G.shape[1] for _ in G.rows]
    for ((i, j), count), term in zip(places, row.entries, strict=False):
        rows[i][j] += term / row.domain.generator() ** count
    result = replace(G, domain=row.domain, rows=rows)
    if min(G.shape) > 1 and result.functions and not G.lags and _order(result) > _order(G):
        warn(
            "the entries share a pair of poles, which rounding will repeat once all parameters "
            "have values; the response is not affected, and pmd(G).sample keeps the order",
            UserWarning,
        )
    return result


def _order(G: SymbolicMatrix) -> int:
    """The number of poles where nothing ties the functions, as after they are rounded."""
    return int(Description.of_rows(G).at_a_point().transfer_poles.degree())


def _held_terms(row: SymbolicMatrix, period: Quotient, method: str) -> SymbolicMatrix:
    domain, first = row.domain, row.rows[0][0]
    if not row.parameters and (time := _period_of(domain)):
        G = row.fraction()
        G = matched_fraction(G, time) if method == "matched" else held_fraction(G, time, method)[0]
        return lifted(G, domain)
    if method == "matched" and first:
        sampler = Sampler.of(domain, period, first.num * first.den)
        terms = [sampler.matched(first.num) / sampler.matched(first.den)]
    else:
        sampler = Sampler.of(domain, period, common_denominator(row.entries, domain.one.num))
        terms = [sampler.held(x, method) if x else sampler.domain.zero for x in row.entries]
    return SymbolicMatrix.of(sampler.domain, [terms])


def _held_model(system: System, domain: Domain, period: Quotient, method: str) -> Description:
    """By the states. exp(F dt) is a polynomial in F, so hidden modes stay so."""
    realization = StateEquations(system).realize(None, may_be_improper=False)
    det = system.model.in_domain(domain).det.num
    whole = det * domain.context.gen(0) ** 2
    sampler = Sampler.of(domain, period, whole)
    domain, period = sampler.domain, sampler.period
    F, G, H, D, _ = (lifted(part, domain) for part in realization.matrices)
    s, one, unit = domain.generator(), domain.one, lifted(identity(F.shape[0]), domain)
    step = sampler.step(domain.adopt(Quotient.of(whole)).num)
    seconds = _SECONDS_PER_TERM * len(step.num) * (2 if method == "foh" else 1)
    announce(seconds, "sampling this formula", FEWER_PARAMETERS)
    integral, ramp = sampler.divided(step, s)[0], sampler.divided(step, s * s * period)[0]
    driven, direct = (step * period, period) if method == "impulse" else (integral, domain.zero)

    def applied(polynomial: Quotient, vectors: SymbolicMatrix) -> SymbolicMatrix:
        polynomial = sampler.modulo(polynomial, domain.adopt(Quotient.of(det)))
        total = vectors.map(domain.zero.__mul__)
        for value in coefficients_of(polynomial.num):
            total = F @ total + vectors.map(value.__mul__)
        return total.map(Quotient.of(one.num, polynomial.den).__mul__).collected()

    transition, B = applied(step, unit), applied(driven, G)
    through = applied(ramp if method == "foh" else direct, G)
    if method == "foh":  # as matrices, since the product of the two polynomials is far longer
        B = (B + (transition - unit) @ through).collected()
    return Description.of(pencil(unit, transition), B, H, D + H @ through)


def _excess(G: SymbolicMatrix) -> int:
    return max((degree(x.num) - degree(x.den) for x in G.entries if x), default=-1)
