"""What every period guarantees of the values that the next one reads, such as a level's range.

Any rows may be put forward. Only those that one period is proved to imply are kept, which makes
them an inductive invariant.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from stordsl.errors import Code, error, listed
from stordsl.ir.model import DT
from stordsl.proof.exact import simplex
from stordsl.proof.exact.farkas import implies
from stordsl.proof.exact.hull import disjuncts
from stordsl.proof.exact.polynomials import ZERO, Poly, Ratio, product
from stordsl.proof.exact.projection import project, prune
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import PolyRow, columns_of, from_form, pinned
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import loose_starts, mixed_set
from stordsl.proof.period.members import declared_names
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import AT_BEFORE, AT_NOW, FIRST, LATER, UNIT, View, name_of


class Invariant:
    def __init__(self, context: Context, origin: Storage | None = None) -> None:
        """`origin` is a simpler storage that the base claims to tighten."""
        self.context, self.origin = context, origin
        proposed = self._proposed(origin or context.base)
        self.rows = self.kept_by(context.base, proposed)
        if origin and self.rows != proposed:
            self.rows = self.kept_by(context.base, self._proposed(context.base))
        if not self.holds_at_start(context.base):
            self._widen_to_start()

    def _widen_to_start(self) -> None:
        """Gives up the rows that `initial` may break, if the others bound as much."""
        whole, base = self.rows, self.context.base
        self.rows = [x for x in whole if not self.is_steady(x) or self.holds_at_start(base, [x])]
        region = self.context.region(LATER)
        if region and self._loose(region, self.rows) != self._loose(region, whole):
            self.rows = whole

    def _loose(self, region: Region, rows: Sequence[PolyRow]) -> list[str]:
        state = [name + AT_NOW for name in self.context.lagged]
        untimed = {column: 0 for column in columns_of(rows) if not column.endswith("]")}
        return _unbounded(region, [row.fixed(untimed) for row in rows], state)

    def kept_by(self, storage: Storage, rows: Sequence[PolyRow]) -> list[PolyRow]:
        """The rows that a period of `storage` implies, whatever came before it."""
        context = self.context

        loose = loose_starts(context, storage)

        def kept_in(view: View, region: Region) -> list[PolyRow]:
            whole = mixed_set(context, storage, storage, region, view)
            free = loose if view == context.views[-1] else []  # that view has the first period
            integers = {x: values for x, values in whole.integers.items() if x not in free}
            doubtful = [row for row in rows if not implies(region, whole.rows, row)]
            parts = list(disjuncts(region, whole.rows, integers)) if doubtful else []
            return [
                row
                for row in rows
                if row not in doubtful
                or all(implies(region, x.rows, row.fixed(x.assignment)) for x in parts)
            ]

        kept = [x for view in context.views for x in context.cases(view, partial(kept_in, view))]
        return [row for row in rows if all(row in each for each in kept)]

    def before(
        self, region: Region, columns: Collection[str], rows: Sequence[PolyRow]
    ) -> list[PolyRow]:
        """What `rows` say of period t-1, with the values outside `columns` projected out."""
        shifted = [_shifted(self.context.symbols, row) for row in rows]
        others = [x for x in columns_of(shifted) if x.endswith(AT_BEFORE) and x not in columns]
        return project(region, shifted, others, exact=False) if others else shifted

    def around(
        self, region: Region, view: View, rows: Sequence[PolyRow] | None = None
    ) -> list[PolyRow]:
        """What is known of the lagged values that the period reads."""
        context = self.context
        read = columns_of(x for each in context.storages for x in context.rows(each, region, view))
        return self.before(region, read, self.rows if rows is None else rows)

    def is_steady(self, row: PolyRow) -> bool:
        """Whether it is the same in every period."""
        return not any(name.endswith("]") for name in self.context.symbols.closure(row.symbols))

    def holds_at_start(self, storage: Storage, only: Sequence[PolyRow] | None = None) -> bool:
        """Whether the first period starts inside it, from `initial` or under any `cyclic`."""
        context = self.context

        def holds_in(cyclic: frozenset[str], region: Region) -> bool:
            rows = self.start(storage, region, cyclic)[0]
            wanted = self.around(region, FIRST, only)
            return all(implies(region, rows, row) for row in wanted)

        is_steady = all(map(self.is_steady, only or self.rows))
        return (
            is_steady
            and not loose_starts(context, storage)
            and all(
                all(context.cases(FIRST, partial(holds_in, cyclic)))
                for cyclic in context.cyclic_choices()
            )
        )

    def start(
        self, storage: Storage, region: Region, cyclic: frozenset[str]
    ) -> tuple[list[PolyRow], dict[str, dict[str, Ratio]]]:
        """What is known before the first period, and the `initial` values that it rests on."""
        context = self.context
        view = replace(FIRST, cyclic=cyclic)
        for each in context.storages:  # this settles that the rows have a value there
            context.rows(each, region, view)
        translator = context.translator(storage, view, region)
        with context.reading(storage):
            starts = {
                each.name + AT_BEFORE: translator.linear(each.initial, {})
                for each in translator.core.model.variables
                if each.initial and each.name in context.lagged
            }
        steady = [row for row in self.rows if self.is_steady(row)]
        rows = self.before(region, wrapping(storage, cyclic), steady)
        rows += [from_form(region, {**form, c: -UNIT}, "==") for c, form in starts.items()]
        untimed = context.rows(storage, region, FIRST)
        return [*rows, *(x for x in untimed if not any("[" in c for c in x.columns))], starts

    def claimed_views(self) -> list[View]:
        """Those of which the hull is claimed. The first period needs a start inside the range."""
        context = self.context
        if not context.region(LATER):
            return [FIRST]
        if self.holds_at_start(context.base):
            return context.views
        note = "The hull is that of the periods after the first: "
        if all(map(self.is_steady, self.rows)):
            note += "no 'require' puts the initial values inside the range that later periods keep."
        else:
            note += "their limits vary in time, and the first has no period before it."
        context.notes[note] = None
        return [LATER]

    def refuse_unbounded(self) -> None:
        context = self.context

        def loose_in(region: Region) -> list[str]:
            rows = [*context.rows(context.base, region, LATER), *self.around(region, LATER)]
            return _unbounded(region, rows, columns_of(rows))

        loose = [column for found in context.cases(LATER, loose_in) for column in found]
        if names := list(map(name_of, loose)):
            which = listed(declared_names(names))
            message = f"one period of '{context.base.name}' is unbounded in {which}"
            remedy = "give each a finite lower and upper bound, directly or through a constraint"
            raise error(Code.UNBOUNDED_PERIOD, message, remedy, context.base.variables[names[0]].at)

    def _proposed(self, storage: Storage) -> list[PolyRow]:
        view = LATER if self.context.region(LATER) else FIRST
        found = self.context.cases(view, partial(self._projected, storage, view))
        return list(dict.fromkeys(row for rows in found for row in rows))

    def _projected(self, storage: Storage, view: View, region: Region) -> list[PolyRow]:
        """The limits that the spec sets directly; failing that, those that a whole period sets."""
        context = self.context
        rows = context.rows(storage, region, view)
        state = [name + AT_NOW for name in context.lagged if name in storage.variables]
        direct = [row for row in rows if not any(c.endswith(AT_BEFORE) for c in row.columns)]
        found: list[PolyRow] = []
        for given in (direct, rows) if state else ():
            others = [c for c in columns_of(given) if c.endswith("]") and c not in state]
            found = project(region, given, others, exact=False)
            reads = [(row, context.symbols.closure(row.symbols)) for row in found]
            reads = [(row, names) for row, names in reads if all(map(_is_of_now, names))]
            # What holds only because periods are short is of no use to a modeller.
            lasting = [row for row, names in reads if DT + AT_NOW not in names]
            for found in (lasting, [row for row, _ in reads]):
                if not _unbounded(region, found, state):
                    return [x for x in prune(region, found) if set(x.columns) & set(state)]
        return [row for row in found if set(row.columns) & set(state)]


def wrapping(storage: Storage, cyclic: frozenset[str]) -> list[str]:
    """The lagged columns of the first period that hold values of the last."""
    return [x.name + AT_BEFORE for x in storage.model.variables if x.cyclic or x.name in cyclic]


def _is_of_now(name: str) -> bool:
    return name.endswith(AT_NOW) or (name not in ("t", "last") and not name.endswith("]"))


def _unbounded(region: Region, rows: Sequence[PolyRow], columns: Sequence[str]) -> list[str]:
    """The columns along which the rows let a point run off, at each of a few samples."""
    rays = [PolyRow.of({c: row[c] for c in row.columns}, row.relation) for row in rows]

    def runs_off(column: str) -> bool:
        ways = pinned(column, 0).breaches()
        return all(
            any(isinstance(simplex.solve([*rays, way], sample), dict) for way in ways)
            for sample in region.samples[:3]
        )

    return [column for column in columns if runs_off(column)]


def _shifted(symbols: Symbols, row: PolyRow) -> PolyRow:
    def symbol(name: str) -> Poly:
        if not (application := symbols.applications.get(name)):
            return Poly.symbol(name.replace(AT_NOW, AT_BEFORE))
        arguments = [
            Ratio.of(poly(x.numerator), poly(x.denominator)) for x in application.arguments
        ]
        return symbols.apply(application.function, arguments, application.in_floats).numerator

    def poly(old: Poly) -> Poly:
        terms = (product([Poly.whole(k), *map(symbol, names)]) for names, k in old.terms.items())
        return sum(terms, ZERO)

    terms = {column.replace(AT_NOW, AT_BEFORE): poly(old) for column, old in row.terms}
    return PolyRow.of(terms, row.relation, row.origins)
