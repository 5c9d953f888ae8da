"""Plans the part of a module that reads its data: what comes when, and with which default."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from textwrap import shorten

from stordsl.binding.requirements import positive_dt
from stordsl.data.dataset import Value
from stordsl.errors import limits
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import Expr
from stordsl.ir.model import expressions_of, names_read
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable
from stordsl.language.overrides import forget_valueless, ignored_params
from stordsl.language.printer import expression
from stordsl.lowering import guards as conditions
from stordsl.targets.python.printer import AND, OR, OUTERMOST, call
from stordsl.targets.python.scalar import ScalarPrinter
from stordsl.targets.python.text import described, literal, string


@dataclass(frozen=True)
class Step:
    param: ir.Param | None = None
    requirement: ir.Requirement | None = None
    when: str = ""  # in a storage: `cyclic` or `not cyclic`, if it is not for both


def draft_of(model: ir.Model) -> Draft:
    declared = (*model.symbols.values(), *model.constraints)
    return Draft(
        declared={each.name: each for each in declared},
        requirements=list(model.requirements),
        exclusives=list(model.exclusives),
        objective=model.objective,
    )


def _made_cyclic(model: ir.Model) -> tuple[Draft, set[str]]:
    """What is left of a storage with `cyclic=True`, and the params that it then ignores."""
    draft = draft_of(model)
    for variable in model.variables:
        if variable.initial and model.kind == "storage":
            draft.overridden.update(ref.name for ref in e.references(variable.initial))
            draft.declared[variable.name] = replace(variable, initial=None, cyclic=True)
    ignored = ignored_params(draft)
    forget_valueless(draft, ignored)
    return draft, ignored


def _is_constant(expr: Expr) -> bool:
    if isinstance(expr, e.ListOf):
        return bool(_fixed_count(expr)) and all(map(_is_constant, expr.items))
    return isinstance(expr, e.Label) or constant(expr) is not None


def _fixed_count(listing: e.ListOf) -> int | None:
    """How often it is repeated, if that needs no data and no check."""
    times = constant(listing.repeats) if listing.repeats else 1.0
    return int(times) if times and times.is_integer() and 1 <= times <= limits.PERIODS else None


class Inputs:
    def __init__(self, code: ScalarPrinter, given: Mapping[str, Value]) -> None:
        self._code, self._model, self.given = code, code.model, given
        model, draft = self._model, draft_of(code.model)
        self._cyclic, self.ignored_if_cyclic = _made_cyclic(model)
        # A let that is a list goes by members and sets the horizon, so it is read like a param.
        self.listed = [p for p in model.params if not p.derived or isinstance(p.default, e.ListOf)]
        lists = (n for p in model.params if p.default for n in e.walk(p.default))
        counts = [n.repeats for n in lists if isinstance(n, e.ListOf) and n.repeats]
        early = reachable(draft, {ref.name for count in counts for ref in e.references(count)})
        checked = {name for each in model.requirements for name in names_read(each)}
        read = reachable(draft, checked | {param.name for param in self.listed})
        # The counts of `repeat`, which the horizon may depend on.
        self.before_horizon = [Step(param) for param in model.params if param.name in early]
        self.steps = list(self._steps([p for p in model.params if p.name in read - early], early))
        # The lets over data that only the model reads.
        self.derived = [param for param in model.params if param.name not in read]
        body = (*self.derived, *model.variables, *model.lets, *model.constraints, model.objective)
        wanted = {name for each in body if each for name in names_read(each)}
        self.read_by_model = [p for p in model.params if p.name in wanted & read]

    def _steps(self, params: list[ir.Param], known: set[str]) -> Iterator[Step]:
        """A `require` comes before any default that it may keep from dividing by zero."""
        dt = self._model.symbols[ir.DT]
        assert isinstance(dt, ir.Param)
        always, cyclic = self._model.requirements, self._cyclic.requirements
        waiting = [Step(requirement=positive_dt(dt))]
        waiting += [Step(None, each, "" if each in cyclic else "not cyclic") for each in always]
        waiting += [Step(None, each, "cyclic") for each in cyclic if each not in always]
        waiting = [
            step
            for step in waiting
            if step.requirement and conditions.tidied(step.requirement.condition) != e.TRUE
        ]
        known = set(known)
        for param in params:
            if param.default and not _is_constant(param.default) and _may_fail(param.default):
                ready = [
                    s for s in waiting if s.requirement and known >= set(names_read(s.requirement))
                ]
                waiting = [step for step in waiting if step not in ready]
                yield from ready
            yield Step(param, when=self.when(param))
            known.add(param.name)
        yield from waiting

    def when(self, param: ir.Param) -> str:
        return "" if param.name in self._cyclic.declared else "not cyclic"

    def constant_default(self, param: ir.Param) -> str:
        """Its default in the spec, if that can be written down outside the function."""
        return self.default(param) if param.default and _is_constant(param.default) else ""

    def default(self, param: ir.Param) -> str:
        """A value, a function of the param's indices, or nested lists of these."""

        def leaf(item: Expr) -> str:
            text = self._code.of(param, item)
            is_plain = _is_constant(item) or not (e.children(item) or e.free_names(item))
            return text if is_plain else self._code.function(param.indices, text)

        return self._by_index(param, leaf)

    def shapes(self) -> str:
        """The default series that `build` works out, with None for each value."""
        shapes = [
            f"{string(param.name)}: {self._by_index(param, lambda _: 'None')}"
            for param in self.listed
            if param.timed and isinstance(param.default, e.ListOf)
            if not _is_constant(param.default)
        ]
        return "{" + ", ".join(shapes) + "}" if shapes else ""

    def _by_index(self, param: ir.Param, leaf: Callable[[Expr], str]) -> str:
        """A list that skips an index, as a storage's does in a fleet, is keyed by `...` there."""
        assert param.default
        text = self._nested(param.default, leaf)
        skipped = (
            param.indices.index(param.default.index) if isinstance(param.default, e.ListOf) else 0
        )
        return "{...: " * skipped + text + "}" * skipped

    def _nested(self, value: Expr, leaf: Callable[[Expr], str]) -> str:
        if not isinstance(value, e.ListOf):
            return leaf(value)
        items = f"[{', '.join(self._nested(item, leaf) for item in value.items)}]"
        if value.repeats is None:
            return items
        if times := _fixed_count(value):
            return f"{items} * {times}"
        return f"{items} * {call('_count', self._code.print(value.repeats, OUTERMOST))}"

    def keyword_default(self, param: ir.Param) -> str | None:
        """Its default in the signature of `add_storage`; None if the caller must give it."""
        if param.name in self.ignored_if_cyclic | self._model.ignored_params:
            return "None"
        if param.name in self.given:
            return (
                "None"
                if not isinstance(self.given[param.name], float)
                else literal(self.given[param.name])
            )
        if isinstance(param.default, e.ListOf):
            return "None"
        return self.constant_default(param) or ("None" if param.default else None)

    def fallback(self, param: ir.Param) -> str:
        """What stands in for a keyword of `add_storage` that is None, if anything does."""
        if self.keyword_default(param) != "None":
            return ""
        if param.name in self.given:
            return literal(self.given[param.name])
        if param.default and not param.timed:
            return self._code.of(param, param.default)
        return self.default(param) if param.default else ""

    def named_members(self, index: ir.Index) -> list[str]:
        """The members that the spec's expressions name, which data must not take away."""
        found = set()
        for statement in draft_of(self._model).statements():
            is_map = isinstance(statement, ir.Param) and statement.maps_to
            for expr in expressions_of(statement):
                for part in e.references(expr) if is_map else (expr,):
                    labels = (node for node in e.walk(part) if isinstance(node, e.Label))
                    found |= {label.text for label in labels if label.index == index.name}
        return sorted(found)

    @property
    def names_members(self) -> bool:
        return any(map(self.named_members, self._model.indices))

    def explained(self, param: ir.Param) -> str:
        """What the docstring of `add_storage` says of a keyword."""
        parts = [described(param) or "a number", "a series" if param.timed else ""]
        if self.fallback(param) and param.name not in self.given and param.default:
            parts.append(f"by default {shorten(expression(param.default), 60)}")
        return ", ".join(filter(None, parts)) + "."

    def broken(self, requirement: ir.Requirement, when: str = "") -> str:
        """The condition under which the data breaks it."""
        condition = conditions.negated(requirement.condition)
        text = self._code.print(condition, self._code.within(requirement), AND if when else OR)
        return f"{when} and {text}" if when else text

    def complaint(self, requirement: ir.Requirement) -> str:
        """The error for a broken `require`, with the values that it read."""
        shown = [*self._code.arguments(requirement.indices)]
        shown += (
            self._code.of(requirement, each) for each in _values(self._model, requirement.condition)
        )
        texts = map(_with_value, dict.fromkeys(shown))
        return call("_unmet", string(expression(requirement.condition)), *texts)


def _with_value(code: str) -> str:
    if set(code) & set("\"'{"):  # before Python 3.12, an f-string cannot hold these
        return f"{string(code + '=')} + repr({code})"
    return f'f"{{{code}=}}"'


def _may_fail(expr: Expr) -> bool:
    return any(
        isinstance(node, e.Power | e.Sum | e.ListOf)
        or (isinstance(node, e.Product) and any(node.divides))
        or (isinstance(node, e.Ref) and any(map(e.children, node.subscripts)))
        for node in e.walk(expr)
    )


def _values(model: ir.Model, expr: Expr, is_read: bool = True) -> Iterable[Expr]:
    """The references and sums in a condition that have a value whenever it fails."""
    if isinstance(expr, e.Ref | e.Sum):
        is_safe = not _may_fail(expr) and conditions.defined(model, expr) == e.TRUE
        return [expr] if is_read or is_safe else []
    skips = isinstance(expr, e.Not) or (isinstance(expr, e.Logic) and expr.operator == "and")
    return [
        value
        for at, child in enumerate(e.children(expr))
        for value in _values(
            model, child, is_read and not (skips and (at or isinstance(child, e.Logic)))
        )
    ]
