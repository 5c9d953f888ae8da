"""Writes a row as a modeller would: scaled to a variable, with the spec's own lets in it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from stordsl.errors import StorError
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.language.printer import expression
from stordsl.proof.emit.coefficients import CoefficientWriter, added, length, multiplied, negated
from stordsl.proof.exact.conditions import OPERATOR_OF, Condition, HasSign, Signs, sign
from stordsl.proof.exact.farkas import is_empty
from stordsl.proof.exact.polynomials import ZERO, Poly, Ratio
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Form, PolyRow, pinned
from stordsl.proof.period.context import Context
from stordsl.proof.period.members import as_written
from stordsl.proof.period.views import LATER, UNIT, View, at_now, name_of

_NOTHING = Ratio(ZERO)


class RowWriter:
    def __init__(self, context: Context, cases: Sequence[tuple[View, Region]]) -> None:
        """What it writes has a value in each of `cases`."""
        self._context, self._cases = context, cases
        model = context.base.model
        declared = {n: x for each in context.storages for n, x in each.model.symbols.items()}
        has_units = any(x.unit for name, x in declared.items() if name != "dt")
        units = {name: x.unit or NO_UNIT for name, x in declared.items()} if has_units else {}
        self._order = list(declared)
        self._binaries = {x.name for x in model.variables if x.domain == "binary"}
        self._exclusive: dict[tuple[str, ...], bool] = {}
        self._lets: dict[str, Form] = {}
        names: dict[Ratio, str] = {}
        translator = context.translator(context.base, LATER)
        lets = [let for let in model.lets if not (let.is_cost or let.partial)]
        for let in (*(param for param in model.params if param.derived), *lets):
            with suppress(StorError):  # a let that spans periods is of no use here
                form = translator.linear(at_now(let), {TIME: LATER.now})
                label = let.name + "[t]" * let.timed
                if form.keys() - {CONSTANT}:
                    self._lets[label] = {column: ratio for column, ratio in form.items() if ratio}
                elif form[CONSTANT].constant is None:
                    names.setdefault(form[CONSTANT], label)
        self.coefficients = CoefficientWriter(context.symbols, units, names, self._signs)

    def declare(self, name: str, unit: Unit | None) -> None:
        self._order.append(name)
        self.coefficients.declare(name, unit or NO_UNIT)

    def row(self, row: PolyRow) -> str:
        return expression(as_written(self.comparison(row)))

    def comparison(self, row: PolyRow, equalities: Sequence[PolyRow] = ()) -> e.Compare:
        """`equalities` may be used to put one variable in the place of others."""
        ways = [self._shortest(form, row.relation) for form in self._variants(row, equalities)]
        return min(ways, key=self._burden)[0]

    def natural(self, row: PolyRow) -> Form:
        """`row`, scaled as it reads best."""
        return self._shortest(_form(row), row.relation)[1]

    def condition(self, condition: Condition) -> Expr:
        if not isinstance(condition, HasSign):
            parts = tuple(map(self.condition, condition.parts))
            return e.Logic("and" if condition.needs_all else "or", parts)
        unit = self.coefficients.unit_of(Ratio(condition.poly))
        terms = condition.poly.terms.items()
        sides = [Poly({m: side * k for m, k in terms if side * k > 0}) for side in (1, -1)]
        signs = condition.signs
        if sides[0].constant is not None:
            sides, signs = sides[::-1], frozenset(-each for each in signs)
        written = (self.coefficients.standing_alone(Ratio(side), unit) for side in sides)
        return e.Compare(tuple(written), (OPERATOR_OF[signs],))

    def continuous(self, columns: Iterable[str]) -> list[str]:
        found = [x for x in columns if x != CONSTANT and name_of(x) not in self._binaries]
        return sorted(found, key=lambda column: (self._order.index(name_of(column)), column))

    def are_exclusive(self, binaries: Sequence[str]) -> bool:
        """Whether at most one of them is ever 1."""
        context = self._context
        if (key := tuple(binaries)) not in self._exclusive:
            self._exclusive[key] = all(
                is_empty(
                    region, [*context.rows(context.base, region, view), pinned(a, 1), pinned(b, 1)]
                )
                for a, b in combinations(binaries, 2)
                for view, region in self._cases
            )
        return self._exclusive[key]

    def positive(self, poly: Poly) -> Poly | None:
        found = {region.positive(poly) for _, region in self._cases}
        return found.pop() if len(found) == 1 else None

    def _signs(self, poly: Poly) -> Signs:
        """Those that the samples show, which is enough to choose a wording."""
        return frozenset(sign(x(poly)) for _, region in self._cases for x in region.samples)

    def _variants(self, row: PolyRow, equalities: Sequence[PolyRow]) -> Iterator[Form]:
        form = _form(row)
        yield form
        for equality in equalities if row.relation != "==" else ():
            for column in self.continuous(equality.columns):
                if row[column] and self.positive(equality[column]):
                    yield _less(form, Ratio.of(row[column], equality[column]), _form(equality))

    def _shortest(self, form: Form, relation: str) -> tuple[e.Compare, Form]:
        columns = self.continuous(form) or [column for column in form if column != CONSTANT]
        scales = [self._size(form[column]) for column in columns]
        ways = []
        for scale in dict.fromkeys([*filter(None, scales), UNIT]):
            self._context.budget.check()
            scaled = {column: ratio / scale for column, ratio in form.items()}
            ways.append((self._with_lets(scaled, relation), scaled))
        return min(ways, key=self._burden)

    def _burden(self, way: tuple[e.Compare, Form]) -> float:
        """A row on a state, such as a level, reads best with that state once and bare."""
        comparison, form = way
        states = [form[column] for column in form if name_of(column) in self._context.lagged]
        is_bare = not states or states[0] in (UNIT, -UNIT)
        return length(comparison) + 2 * (not is_bare) + 2 * (len(states) > 1)

    def _size(self, ratio: Ratio) -> Ratio | None:
        above, below = self.positive(ratio.numerator), self.positive(ratio.denominator)
        return Ratio.of(above, below) if above and below else None

    def _with_lets(self, form: Form, relation: str) -> e.Compare:
        best = self._laid_out(form, relation)
        while True:
            ways = []
            for label, let in self._lets.items():
                columns = self.continuous(let)
                if columns and form.keys() >= set(columns):
                    times = form[columns[0]] / let[columns[0]]
                    changed = {**_less(form, times, let), label: times}
                    if changed.keys().isdisjoint(columns) and self.positive(times.denominator):
                        ways.append((self._laid_out(changed, relation), changed))
            shortest = min(ways, key=lambda way: length(way[0]), default=None)
            if not shortest or length(shortest[0]) >= length(best):
                return best
            best, form = shortest

    def _laid_out(self, form: Form, relation: str) -> e.Compare:
        """The flows on the left, and on the right what limits them."""
        coefficients = self.coefficients
        columns = self.continuous(form) or [column for column in form if column != CONSTANT]
        lead = next(iter([*columns, *form]), CONSTANT)
        unit = coefficients.unit(lead) * coefficients.unit_of(form.get(lead, UNIT))
        falling = [
            x for x in columns if 1 not in self._signs(form[x].numerator * form[x].denominator)
        ]
        is_state = name_of(lead) in self._context.lagged or relation == "=="
        if is_turned := lead in falling and (is_state or falling == columns):
            form = {column: -ratio for column, ratio in form.items()}
            falling = [column for column in columns if column not in falling]
        limit = {column: -ratio for column, ratio in form.items() if column not in columns}
        left = self._grouped({x: form[x] for x in columns if x not in falling}, unit)
        right = min(self._limits(limit, unit), key=lambda terms: sum(map(length, terms)))
        right += self._grouped({column: -form[column] for column in falling}, unit)
        if not left:
            left = [negated(term) for term in right if isinstance(term, e.Negate)]
            right = [term for term in right if not isinstance(term, e.Negate)]
        operator = ">=" if is_turned and relation == "<=" else relation
        return e.Compare((added(left), added(right)), (operator,))

    def _grouped(self, form: Form, unit: Unit) -> list[Expr]:
        """A term for each coefficient, with the variables that share it in brackets."""
        groups: dict[Ratio, list[Expr]] = {}
        for column, ratio in form.items():
            ratio = self.coefficients.in_unit(ratio, unit / self.coefficients.unit(column))
            groups.setdefault(ratio, []).append(e.Ref(column))
        write = self.coefficients.write
        return [multiplied([write(ratio), added(shared)], []) for ratio, shared in groups.items()]

    def _limits(self, limit: Form, unit: Unit) -> Iterator[list[Expr]]:
        """By its value in each mode, or by the coefficient of each binary."""
        coefficients = self.coefficients
        constant = limit.get(CONSTANT, _NOTHING)
        binaries = [column for column in limit if column != CONSTANT]

        def times(ratio: Ratio, weight: Expr) -> list[Expr]:
            factor = coefficients.write(coefficients.in_unit(ratio, unit))
            return [multiplied([factor, weight], [])] if ratio else []

        plain = [coefficients.standing_alone(constant, unit)] if constant else []
        yield plain + [term for x in binaries for term in times(limit[x], e.Ref(x))]
        for count in range(1, min(len(binaries), 2) + 1) if constant else ():
            for chosen in combinations(binaries, count):
                rest = added([e.Number(1.0), *(e.Negate(e.Ref(x)) for x in chosen)])
                values = {x: limit[x] + constant if x in chosen else limit[x] for x in binaries}
                terms = [term for x in binaries for term in times(values[x], e.Ref(x))]
                yield terms + times(constant, rest)


def _form(row: PolyRow) -> Form:
    return {column: Ratio(poly) for column, poly in row.terms}


def _less(form: Form, times: Ratio, other: Form) -> Form:
    changed = {x: form.get(x, _NOTHING) - times * ratio for x, ratio in other.items()}
    return {column: ratio for column, ratio in (form | changed).items() if ratio}
