"""Sorts a model's statements into the blocks of equations that a paper would print."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.targets.typesetting.formulas import Formulas, related
from stordsl.targets.typesetting.pieces import RELATION, Math, atom, broken, row, with_commas

# In points: the template's text is 455 wide, less room for gaps and an equation's number.
_LINE_WIDTH = 390.0
_WIDEST_RANGE = 125.0  # a wider one goes on a line of its own
_INDENT = 20.0
_LINES_KEPT_TOGETHER = 6


@dataclass(frozen=True)
class Equation:
    number: int
    body: Math
    range: Math
    name: str
    description: str


@dataclass(frozen=True)
class Line:
    body: str
    range: str
    indented: bool
    number: int | None  # on an equation's last line
    ends_page: bool = True  # whether a page may end after it


@dataclass(frozen=True)
class Block:
    equations: Sequence[Equation]

    def __bool__(self) -> bool:
        return bool(self.equations)

    @property
    def lines(self) -> Iterator[Line]:
        widths = [equation.range.width for equation in self.equations]
        room = _LINE_WIDTH - max((width for width in widths if width <= _WIDEST_RANGE), default=0)
        for equation in self.equations:
            lines, beside = broken(equation.body, room, _INDENT), equation.range
            if beside.width > _WIDEST_RANGE:
                lines, beside = lines + broken(beside, room - _INDENT, 0), Math()
            for at, line in enumerate(lines[:-1]):
                yield Line(line.tex, "", at > 0, None, ends_page=len(lines) > _LINES_KEPT_TOGETHER)
            yield Line(lines[-1].tex, beside.tex, len(lines) > 1, equation.number)


@dataclass(frozen=True)
class Part:
    """What a storage or a case states itself, or what one `use` brings in."""

    unit: ir.StorageUnit | None
    objective: Block
    constraints: Block
    domains: Block
    definitions: Block
    requirements: Block
    exclusives: Sequence[tuple[Sequence[Math], str]]

    @property
    def blocks(self) -> dict[str, Block]:
        """By title, in the order of the page."""
        return {
            "Objective": self.objective,
            "Constraints": self.constraints,
            "Bounds and domains": self.domains,
            "Definitions": self.definitions,
            "Conditions on the data": self.requirements,
        }


class Equations:
    def __init__(self, model: ir.Model, formulas: Formulas, relax: bool) -> None:
        self.model, self.formulas, self.relax = model, formulas, relax
        self._numbers = count(1)

    def parts(self) -> list[Part]:
        return [self._part(unit) for unit in (None, *self.model.storage_units)]

    def entry(self, declared: ir.Declaration) -> Math:
        subscripts = [self.formulas.symbols.index(index) for index in declared.indices]
        return self.formulas.entry(declared.name, subscripts)

    def definition(self, declared: ir.Param | ir.Let) -> Equation:
        value = declared.body if isinstance(declared, ir.Let) else declared.default
        assert value
        whole = isinstance(value, e.ListOf)
        left = self.formulas.entry(declared.name, []) if whole else self.entry(declared)
        span = self._range(() if whole else declared.indices)
        note = ""
        if isinstance(declared, ir.Let) and declared.partial:
            note = "holds in the periods where it stays inside the horizon"
        return self._equation(related(left, "=", self.formulas.of(value)), span, "", note)

    def _part(self, unit: ir.StorageUnit | None) -> Part:
        model, owner = self.model, unit.name if unit else ""
        variables = [each for each in model.variables if each.owner == owner and not each.part_of]
        defined: list[ir.Param | ir.Let] = [*(p for p in model.params if p.derived), *model.lets]
        objective = [self._objective(model.objective)] if model.objective and not unit else []
        own = (each for each in model.constraints if each.owner == owner)
        rows = [self._constraint(each) for each in own if each.part_of in ("", each.name)]
        rows += [self._start(each) for each in variables if each.initial or each.cyclic]
        return Part(
            unit,
            Block(objective),
            Block(rows),
            Block(list(self._domains(variables))),
            Block([self.definition(each) for each in defined if each.owner == owner]),
            Block([self._requirement(each) for each in model.requirements if each.owner == owner]),
            [
                ([self.entry(model.symbols[name]) for name in each.names], each.description)
                for each in model.exclusives
                if model.symbols[each.names[0]].owner == owner
            ],
        )

    def _equation(self, body: Math, span: Math, name: str = "", description: str = "") -> Equation:
        return Equation(next(self._numbers), body, span, name.rpartition(".")[2], description)

    def _range(self, indices: Sequence[str], where: e.Expr | None = None) -> Math:
        if not indices:
            return self.formulas.of(where).after(r"\text{if }", 10.0) if where else Math()
        return self._for_all([self.formulas.membership(name, name) for name in indices], where)

    def _for_all(self, memberships: Sequence[Math], where: e.Expr | None = None) -> Math:
        span = with_commas(memberships, r"\ ").after(r"\forall ", 6.0)
        return (
            row([span, self.formulas.of(where).after(": ", 9.0, RELATION - 1)]) if where else span
        )

    def _objective(self, objective: ir.Objective) -> Equation:
        body = self.formulas.of(objective.body).after(rf"\{objective.sense[:3]} \quad ", 32.0)
        return self._equation(body, Math(), objective.name, objective.description)

    def _constraint(self, constraint: ir.Constraint) -> Equation:
        if constraint.part_of:
            curve = next(each for each in self.model.curves if each.name == constraint.name)
            body = self.formulas.curve(curve)
        else:
            body = self.formulas.of(e.Compare(constraint.sides, constraint.operators))
        span = self._range(constraint.indices, constraint.where)
        return self._equation(body, span, constraint.name, constraint.description)

    def _requirement(self, requirement: ir.Requirement) -> Equation:
        body = self.formulas.of(requirement.condition)
        return self._equation(body, self._range(requirement.indices), "", requirement.description)

    def _start(self, variable: ir.Variable) -> Equation:
        formulas, members = self.formulas, variable.indices[:-1]

        def in_period(period: e.Expr) -> Math:
            subscripts = (*(e.IndexVar(name, name) for name in members), period)
            return formulas.of(e.Ref(variable.name, subscripts))

        if variable.initial:
            body = related(in_period(e.Number(0)), "=", formulas.of(variable.initial))
            return self._equation(body, self._range(members), "", "value before the first period")
        period = e.IndexVar(e.TIME, e.TIME)
        body = related(in_period(period), "=", in_period(e.Add((period, e.Last()))))
        any_period = related(formulas.of(period), r"\in", atom(r"\mathbb{Z}", 7.0))
        span = self._for_all([*(formulas.membership(name, name) for name in members), any_period])
        return self._equation(body, span, "", "the horizon wraps round")

    def _domains(self, variables: Sequence[ir.Variable]) -> Iterator[Equation]:
        """Variables that have only a lower bound, or only a set, share a line with their like."""
        alike: dict[object, list[ir.Variable]] = {}
        for variable in variables:
            whole = variable.domain != "continuous"
            alone = variable.upper or (whole and variable.lower)
            key = variable.name if alone else (variable.indices, variable.domain, variable.lower)
            alike.setdefault(key, []).append(variable)
        for group in alike.values():
            entries = with_commas([self.entry(variable) for variable in group], r"\ ")
            yield self._equation(self._domain(entries, group[0]), self._range(group[0].indices))

    def _domain(self, entries: Math, variable: ir.Variable) -> Math:
        lower, upper = (x and self.formulas.of(x) for x in (variable.lower, variable.upper))
        statements = []
        if upper:
            statements.append(
                related(related(lower, r"\le", entries) if lower else entries, r"\le", upper)
            )
        elif lower:
            statements.append(related(entries, r"\ge", lower))
        whole = self.model.is_integer(variable, self.relax)
        if variable.domain == "binary":
            statements.append(
                related(entries, r"\in", atom(r"\{0, 1\}" if whole else "[0, 1]", 25))
            )
        elif whole or not statements:
            numbers = atom(r"\mathbb{Z}" if whole else r"\mathbb{R}", 7.5)
            statements.append(related(entries, r"\in", numbers))
        return with_commas(statements, r"\ \ ")
