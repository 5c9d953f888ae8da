"""What every period guarantees of the values that the next one reads, such as a level's range.

Any rows may be put forward. Only those that one period is proved to imply are kept.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from stordsl.errors import Code, error, listed
from stordsl.ir.model import DT
from stordsl.proof.exact import simplex
from stordsl.proof.exact.conditions import compared
from stordsl.proof.exact.farkas import implies
from stordsl.proof.exact.hull import pieces
from stordsl.proof.exact.polynomials import ZERO, Poly, Ratio, product
from stordsl.proof.exact.projection import project, prune
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Row, columns_of, from_form, pinned
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.reach import Storage
from stordsl.proof.reader import FIRST, LATER, UNIT, Frame, name_of

NOW, BEFORE = "[t]", "[t-1]"


class Invariant:
    def __init__(self, inquiry: Inquiry, origin: Storage | None = None) -> None:
        """`origin` is a simpler storage that the base claims to tighten."""
        self._inquiry = inquiry
        proposed = self._proposed(origin or inquiry.base)
        self.rows = self.kept_by(inquiry.base, proposed)
        if origin and self.rows != proposed:
            self.rows = self.kept_by(inquiry.base, self._proposed(inquiry.base))
        if not self.holds_at_start(inquiry.base):
            self._widen_to_start()

    def _widen_to_start(self) -> None:
        """Gives up the rows that `initial` may break, if the others bound as much."""
        whole, base = self.rows, self._inquiry.base
        self.rows = [x for x in whole if not self.is_steady(x) or self.holds_at_start(base, [x])]
        region = self._inquiry.region(LATER)
        if region and self._loose(region, self.rows) != self._loose(region, whole):
            self.rows = whole

    def _loose(self, region: Region, rows: Sequence[Row]) -> list[str]:
        state = [name + NOW for name in self._inquiry.lagged]
        untimed = {column: 0 for column in columns_of(rows) if not column.endswith("]")}
        return _unbounded(region, [row.fixed(untimed) for row in rows], state)

    def kept_by(self, storage: Storage, rows: Sequence[Row]) -> list[Row]:
        """The rows that a period of `storage` implies, whatever came before it."""
        inquiry = self._inquiry

        def kept_in(frame: Frame, region: Region) -> list[Row]:
            whole = inquiry.mixed_set(storage, storage, region, frame)
            doubtful = [row for row in rows if not implies(region, whole.rows, row)]
            parts = list(pieces(region, whole.rows, whole.binaries)) if doubtful else []
            return [
                row
                for row in rows
                if row not in doubtful
                or all(implies(region, x.rows, row.fixed(x.assignment)) for x in parts)
            ]

        kept = [
            x for frame in inquiry.frames for x in inquiry.cases(frame, partial(kept_in, frame))
        ]
        return [row for row in rows if all(row in each for each in kept)]

    def before(self, region: Region, columns: Collection[str], rows: Sequence[Row]) -> list[Row]:
        """What `rows` say of period t-1, with the values outside `columns` projected out."""
        shifted = [_shifted(self._inquiry.symbols, row) for row in rows]
        others = [x for x in columns_of(shifted) if x.endswith(BEFORE) and x not in columns]
        return project(region, shifted, others, exact=False) if others else shifted

    def around(self, region: Region, frame: Frame, rows: Sequence[Row] | None = None) -> list[Row]:
        """What is known of the lagged values that the period reads."""
        inquiry = self._inquiry
        read = columns_of(x for each in inquiry.storages for x in inquiry.rows(each, region, frame))
        return self.before(region, read, self.rows if rows is None else rows)

    def is_steady(self, row: Row) -> bool:
        """Whether it is the same in every period."""
        return not any(name.endswith("]") for name in self._inquiry.symbols.closure(row.symbols))

    def holds_at_start(self, storage: Storage, only: Sequence[Row] | None = None) -> bool:
        """Whether the first period starts inside it, from `initial` or under any `cyclic`."""
        inquiry = self._inquiry

        def holds_in(cyclic: frozenset[str], region: Region) -> bool:
            rows, starts = self.start(storage, region, cyclic)
            for column, form in starts.items():
                value = form.get(CONSTANT, Ratio(ZERO))
                is_binary = storage.variables[name_of(column)].domain == "binary"
                fraction = compared((value * (value - UNIT)).above, "!=")
                if is_binary and (form.keys() - {CONSTANT} or region.may(fraction)):
                    return False
            wanted = self.around(region, FIRST, only)
            return all(implies(region, rows, row) for row in wanted)

        return all(map(self.is_steady, only or self.rows)) and all(
            all(inquiry.cases(FIRST, partial(holds_in, cyclic)))
            for cyclic in inquiry.cyclic_choices()
        )

    def start(
        self, storage: Storage, region: Region, cyclic: frozenset[str]
    ) -> tuple[list[Row], dict[str, dict[str, Ratio]]]:
        """What is known before the first period, and the `initial` values that it rests on."""
        inquiry = self._inquiry
        for each in inquiry.storages:  # this settles that each `initial` has a value
            inquiry.rows(each, region, replace(FIRST, cyclic=cyclic))
        reader = inquiry.reader(storage, FIRST, region)
        variables = [each for each in storage.model.variables if each.name in inquiry.lagged]
        starts = {
            each.name + BEFORE: reader.form(each.initial, {})
            for each in variables
            if each.initial and each.name not in cyclic
        }
        steady = [row for row in self.rows if self.is_steady(row)]
        rows = self.before(region, wrapping(storage, cyclic), steady)
        rows += [from_form(region, {**form, c: -UNIT}, "==") for c, form in starts.items()]
        untimed = inquiry.rows(storage, region, FIRST)
        return [*rows, *(x for x in untimed if not any("[" in c for c in x.columns))], starts

    def refuse_unbounded(self) -> None:
        inquiry = self._inquiry

        def loose_in(region: Region) -> list[str]:
            rows = [*inquiry.rows(inquiry.base, region, LATER), *self.around(region, LATER)]
            return _unbounded(region, rows, columns_of(rows))

        loose = [column for found in inquiry.cases(LATER, loose_in) for column in found]
        if names := list(dict.fromkeys(map(name_of, loose))):
            message = f"one period of '{inquiry.base.name}' is unbounded in {listed(names)}"
            remedy = "give each a finite lower and upper bound, directly or through a constraint"
            raise error(Code.UNBOUNDED_PERIOD, message, remedy, inquiry.base.variables[names[0]].at)

    def _proposed(self, storage: Storage) -> list[Row]:
        frame = LATER if self._inquiry.region(LATER) else FIRST
        found = self._inquiry.cases(frame, partial(self._projected, storage, frame))
        return list(dict.fromkeys(row for rows in found for row in rows))

    def _projected(self, storage: Storage, frame: Frame, region: Region) -> list[Row]:
        """The limits that the spec sets directly; failing that, those that a whole period sets."""
        inquiry = self._inquiry
        rows = inquiry.rows(storage, region, frame)
        state = [name + NOW for name in inquiry.lagged if name in storage.variables]
        direct = [row for row in rows if not any(c.endswith(BEFORE) for c in row.columns)]
        found: list[Row] = []
        for given in (direct, rows) if state else ():
            others = [c for c in columns_of(given) if c.endswith("]") and c not in state]
            found = project(region, given, others, exact=False)
            reads = [(row, inquiry.symbols.closure(row.symbols)) for row in found]
            reads = [(row, names) for row, names in reads if all(map(_is_of_now, names))]
            # What holds only because periods are short is of no use to a modeller.
            lasting = [row for row, names in reads if DT + NOW not in names]
            for found in (lasting, [row for row, _ in reads]):
                if not _unbounded(region, found, state):
                    return [x for x in prune(region, found) if set(x.columns) & set(state)]
        return [row for row in found if set(row.columns) & set(state)]


def wrapping(storage: Storage, cyclic: frozenset[str]) -> list[str]:
    """The lagged columns of the first period that hold values of the last."""
    return [x.name + BEFORE for x in storage.model.variables if x.cyclic or x.name in cyclic]


def _is_of_now(name: str) -> bool:
    return name.endswith(NOW) or (name not in ("t", "last") and not name.endswith("]"))


def _unbounded(region: Region, rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """The columns along which the rows let a point run off, at each of a few samples."""
    rays = [Row.of({c: row[c] for c in row.columns}, row.relation) for row in rows]

    def runs_off(column: str) -> bool:
        ways = pinned(column, 0).breaches()
        return all(
            any(isinstance(simplex.solve([*rays, way], sample), dict) for way in ways)
            for sample in region.samples[:3]
        )

    return [column for column in columns if runs_off(column)]


def _shifted(symbols: Symbols, row: Row) -> Row:
    def symbol(name: str) -> Poly:
        if not (application := symbols.applications.get(name)):
            return Poly.symbol(name.replace(NOW, BEFORE))
        arguments = [Ratio.of(poly(x.above), poly(x.below)) for x in application.arguments]
        return symbols.apply(application.function, arguments).above

    def poly(old: Poly) -> Poly:
        terms = (product([Poly.whole(k), *map(symbol, names)]) for names, k in old.terms.items())
        return sum(terms, ZERO)

    terms = {column.replace(NOW, BEFORE): poly(old) for column, old in row.terms}
    return Row.of(terms, row.relation, row.origins)
