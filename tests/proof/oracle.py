"""Judges a tight spec at given params by listing vertices. It shares no code with the prover."""

import operator
from fractions import Fraction
from functools import reduce
from itertools import pairwise, product
from math import gcd, lcm

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text

RANGE = "level_min <= level[t-1] <= level_max"
BUILT_RANGE = "level_min_share * energy_capacity <= level[t-1] <= energy_capacity"

NOW, LAST = 2, 3
SHARES = [Fraction(x) for x in ("0", "1", "1", "1/2", "9/10", "1/3", "3/4", "1/9")]
SIZES = [Fraction(x) for x in ("0", "1", "2", "3", "5", "7/2", "10", "17", "40", "1/2")]
COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Numbers:
    """A model at given params. A linear expression is a dict, with its constant under None."""

    def __init__(self, model, params):
        self.model, self.params = model, params

    def value(self, expr, t):
        return self.linear(expr, t).get(None, 0)

    def linear(self, expr, t):
        match expr:
            case e.Ref(name, subscripts):
                symbol = self.model.symbols[name]
                period = int(self.value(subscripts[0], t)) if subscripts else None
                if isinstance(symbol, ir.Variable):
                    return {(name, period): Fraction(1)}
                if isinstance(symbol, ir.Let) or symbol.derived:
                    return self.linear(getattr(symbol, "body", None) or symbol.default, period)
                return {None: self.params[name, period]}
            case e.Negate(operand):
                return {key: -x for key, x in self.linear(operand, t).items()}
            case e.Add(terms):
                parts = [self.linear(term, t) for term in terms]
                return {key: sum(x.get(key, 0) for x in parts) for part in parts for key in part}
            case e.Product(factors, divides):
                total = {None: Fraction(1)}
                for factor, divide in zip(factors, divides, strict=True):
                    part = self.linear(factor, t)
                    part = {None: 1 / part[None]} if divide else part
                    total = {a or b: x * y for a, x in total.items() for b, y in part.items()}
                return total
        return {None: self.number(expr, t)}

    def number(self, expr, t):
        values = [self.value(child, t) for child in e.children(expr)]
        match expr:
            case e.Number(value):
                return Fraction(str(value))
            case e.Call(function):
                return (
                    abs(*values)
                    if function == "abs"
                    else {"min": min, "max": max}[function](values)
                )
            case e.Power():
                return Fraction(values[0] ** values[1])
            case e.Compare(_, signs):
                return all(
                    COMPARE[x](*pair) for x, pair in zip(signs, pairwise(values), strict=True)
                )
            case e.Logic(word):
                return all(values) if word == "and" else any(values)
            case e.Not():
                return not values[0]
        return Fraction({e.IndexVar: t, e.First: 1, e.Last: LAST}[type(expr)])

    def are_allowed(self):
        requires = self.model.requirements
        return all(self.value(each.condition, t) for each in requires for t in (NOW - 1, NOW))

    def rows(self):
        """Those of one period, each as `row <= 0`."""
        links = [
            (link.left, link.operator, link.right)
            for each in self.model.constraints
            if each.timed and (not each.where or self.value(each.where, NOW))
            for link in each.links
        ]
        for variable in self.model.variables:
            itself = e.Ref(variable.name, (e.IndexVar("t", "t"),) * variable.timed)
            links += [(itself, ">=", variable.lower), (itself, "<=", variable.upper)]
            if variable.domain == "binary":
                links += [(itself, ">=", e.Number(0)), (itself, "<=", e.Number(1))]
        for left, sign, right in (link for link in links if link[2]):
            row = self.linear(e.Add((left, e.Negate(right))), NOW)
            yield from [row] * (sign != ">=")
            yield from [{key: -x for key, x in row.items()}] * (sign != "<=")


def random_params(model, chance):
    while True:
        params = {}
        for param in model.params:
            choices = SIZES if param.unit else SHARES
            choices = [Fraction(1), Fraction(2), Fraction(3)] if param.name == "dt" else choices
            for period in (NOW - 1, NOW) if param.timed else (None,):
                params[param.name, period] = chance.choice(choices)
        if Numbers(model, params).are_allowed():
            return params


def vertices(rows):
    """Of a bounded polyhedron, by the double description of its cone."""
    keys = [None, *dict.fromkeys(key for row in rows for key in row if key)]
    lines = [[int(i == j) for j in range(len(keys))] for i in range(len(keys))]
    rays = []  # each with the numbers of the rows that it meets exactly
    for number, row in enumerate([{None: Fraction(-1)}, *rows]):
        scale = lcm(*(x.denominator for x in row.values()))
        normal = [int(row.get(key, 0) * scale) for key in keys]

        def height(ray, normal=normal):
            return sum(map(operator.mul, normal, ray))

        def level(ray, other):
            mixed = [abs(height(other)) * x for x in ray]
            step = height(ray) * (1 if height(other) < 0 else -1)
            mixed = [x + step * y for x, y in zip(mixed, other, strict=True)]
            divisor = reduce(gcd, mixed) or 1
            return [x // divisor for x in mixed]

        if pivot := next((line for line in lines if height(line)), None):
            lines = [level(line, pivot) for line in lines if line is not pivot]
            rays = [(level(ray, pivot), met | {number}) for ray, met in rays]
            rays.append(([-x if height(pivot) > 0 else x for x in pivot], set(range(number))))
            continue
        above = [each for each in rays if height(each[0]) > 0]
        below = [each for each in rays if height(each[0]) < 0]
        kept = [(ray, met | {number}) for ray, met in rays if not height(ray)]
        for (ray, met), (other, also) in product(above, below):
            both = met & also
            if len(both) >= len(keys) - len(lines) - 2 and sum(both <= x for _, x in rays) == 2:
                kept.append((level(ray, other), both | {number}))
        rays = kept + below
    found = [ray for ray, _ in rays if ray[0]]
    assert not found or (not lines and len(found) == len(rays)), "it is unbounded"
    return [{key: Fraction(x, ray[0]) for key, x in zip(keys, ray, strict=True)} for ray in found]


class Judge:
    """`start` says in the spec's own words what the period before guarantees."""

    def __init__(self, base, start):
        head = f'import "{base.file}"' if base.file else ""
        links = filter(None, start.split(";"))
        rows = "".join(f"constraint start_{n}[t] where t > 1: {x}\n" for n, x in enumerate(links))
        self.base = compile_spec(spec_from_text(f"{head} storage X extends {base.name} {{{rows}}}"))
        self.plain = compile_spec(base)

    def before(self, params):
        plain = list(Numbers(self.plain, params).rows())
        return [row for row in Numbers(self.base, params).rows() if row not in plain]

    def facets(self, tight, params):
        """The places of the rows that alone give a facet, so that no others can stand for them."""
        rows = list(Numbers(tight, params).rows())
        every = [*rows, *self.before(params)]
        corners = vertices(every)
        faces = [
            {n for n, at in enumerate(corners) if not sum(x * at[key] for key, x in row.items())}
            for row in every
        ]
        proper = [face for face in faces if len(face) < len(corners)]
        return {
            place
            for place, face in enumerate(faces[: len(rows)])
            if face in proper and sum(face <= other for other in proper) == 1
        }

    def is_hull(self, tight, params):
        """Whether the relaxation's vertices are the base's integer vertices, and only those."""
        rows, before = list(Numbers(self.base, params).rows()), self.before(params)
        keys = list(dict.fromkeys(key for row in rows for key in row if key))
        binaries = [key for key in keys if self.base.symbols[key[0]].domain == "binary"]

        def is_whole(point):
            return all(point[key] in (0, 1) for key in binaries)

        def is_feasible(point):
            return all(sum(x * point[key] for key, x in row.items()) <= 0 for row in rows)

        try:
            corners = vertices([*Numbers(tight, params).rows(), *before])
        except AssertionError:
            return False
        wanted = {tuple(point[key] for key in keys) for point in vertices(rows) if is_whole(point)}
        found = {tuple(point.get(key) for key in keys) for point in corners}
        return wanted <= found and all(is_whole(x) and is_feasible(x) for x in corners)
