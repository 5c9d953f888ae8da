"""Plans the part of a module that reads its data: what comes when."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.ir.model import DT, expressions_of, names_read
from stordsl.language.draft import Draft
from stordsl.language.overrides import forget_valueless, ignored_params
from stordsl.lowering import guards as conditions


@dataclass(frozen=True)
class Step:
    """Finds a param's values, an index's members or the periods, or checks a requirement."""

    param: ir.Param | None = None
    index: ir.Index | None = None
    requirement: ir.Requirement | None = None
    is_caution: bool = False  # the requirement only warns
    when: str = ""  # in a storage: `cyclic` or `not cyclic`, if it is not for both


def draft_of(model: ir.Model) -> Draft:
    declared = (*model.symbols.values(), *model.constraints)
    return Draft(
        declared={each.name: each for each in declared},
        requirements=list(model.requirements),
        exclusives=list(model.exclusives),
        objective=model.objective,
    )


def may_fail(expr: Expr) -> bool:
    """Whether some data leaves it without a value."""
    return constant(expr) is None and any(
        isinstance(node, e.Power | e.Sum | e.ListOf)
        or (isinstance(node, e.Call) and bool(FUNCTIONS[node.function].arity) and not node.index)
        or (isinstance(node, e.Product) and any(node.divides))
        or (isinstance(node, e.Ref) and any(map(e.children, node.subscripts)))
        for node in e.walk(expr)
    )


def repeat_counts(param: ir.Param, index: str) -> list[Expr]:
    lists = (x for x in e.walk(param.default or e.TRUE) if isinstance(x, e.ListOf))
    return [x.repeats for x in lists if x.repeats and index in (x.index, TIME)]


class Plan:
    """Params, indices and `t` go by their names here. Each is found after all that it needs."""

    def __init__(self, model: ir.Model) -> None:
        self._model = model
        self._indices = {index.name: index for index in (*model.indices, ir.Index(name=TIME))}
        self._params = {param.name: param for param in model.params}
        self._cyclic, self.ignored_if_cyclic = _made_cyclic(model)
        # A let that is a list or a map goes by members, so it is read like a param.
        self.listed = [
            param
            for param in model.params
            if not param.derived or param.maps_to or isinstance(param.default, e.ListOf)
        ]
        self._known: dict[str, None] = {}
        self._waiting = self._checks()
        late = {p.maps_to for p in model.params if isinstance(p.default, e.Calendar)}
        clocks = [param for param in model.params if isinstance(param.default, e.Clock)]
        wanted = [name for name in self._indices if name not in late]
        wanted += [each.name for each in (*self.listed, *clocks, *model.indices)]
        wanted += [name for step in self._waiting for name in self._read_by(step.requirement)]
        self.steps = [step for name in wanted for step in self._finding(name)] + self._waiting
        # The lets over data that only the model reads.
        self.derived = [param for param in model.params if param.name not in self._known]
        body = (*self.derived, *model.variables, *model.lets, *model.constraints, model.objective)
        read = {name for each in body if each for name in names_read(each)}
        self.read_by_model = [p for p in model.params if p.name in read & self._known.keys()]

    def when(self, param: ir.Param) -> str:
        return "" if param.name in self._cyclic.declared else "not cyclic"

    def has_dt(self, param: ir.Param) -> bool:
        """Whether `dt` is known when this clock or calendar is read: it may itself read that."""
        known = list(self._known)
        return known.index(DT) < known.index(param.name)

    def _checks(self) -> list[Step]:
        always, cyclic = self._model.requirements, self._cyclic.requirements
        steps = [Step(requirement=x, when="" if x in cyclic else "not cyclic") for x in always]
        steps += [Step(requirement=each, when="cyclic") for each in cyclic if each not in always]
        when = "not cyclic" if self._model.kind == "storage" else ""  # they speak of the start
        steps += [Step(requirement=x, is_caution=True, when=when) for x in self._model.cautions]
        return [x for x in steps if conditions.tidied(_condition(x)) != e.TRUE]

    def _finding(self, name: str, pending: tuple[str, ...] = ()) -> Iterator[Step]:
        if name in self._known or name in pending:
            return
        for other in self._needs(name):
            yield from self._finding(other, (*pending, name))
        if name in self._known:
            return
        if name in self._indices:
            yield Step(index=self._indices[name])
        else:
            param = self._params[name]
            if param.default and may_fail(param.default):
                yield from self._ready()  # a `require` may keep it from dividing by zero
            yield Step(param, when=self.when(param))
        self._known[name] = None

    def _ready(self) -> list[Step]:
        ready = [x for x in self._waiting if self._known.keys() >= {*self._read_by(x.requirement)}]
        self._waiting = [step for step in self._waiting if step not in ready]
        return ready

    def _needs(self, name: str) -> Iterable[str]:
        if name in self._params:
            param = self._params[name]
            if isinstance(param.default, e.Clock | e.Calendar):
                return [*param.indices, *([] if self._reads(DT, name) else [DT])]
            return [*self._read_by(param), *filter(None, [param.maps_to])]
        over = [param for param in self._params.values() if name in param.indices]
        if self._indices[name].members is not None or (name, self._model.kind) == (TIME, "storage"):
            return []
        maps = (p for p in self._params.values() if isinstance(p.default, e.Calendar))
        if calendars := [param.name for param in maps if param.maps_to == name]:
            return calendars[:1]
        counts = (count for param in over for count in repeat_counts(param, name))
        return [ref.name for count in counts for ref in e.references(count)]

    def _reads(self, name: str, other: str) -> bool:
        direct = names_read(self._params[name])
        return other in direct or any(self._reads(each, other) for each in direct)

    def _read_by(self, stated: ir.Param | ir.Requirement | None) -> list[str]:
        """The indices and the params that it needs."""
        assert stated
        found = list(stated.indices)
        for node in (node for expr in expressions_of(stated) for node in e.walk(expr)):
            if isinstance(node, e.Sum):
                found += [binder.index for binder in node.binders]
            elif isinstance(node, e.First | e.Last):
                found.append(TIME)
            elif isinstance(node, e.Call | e.Label) and node.index:
                found.append(node.index)
        return found + names_read(stated)


def _condition(step: Step) -> Expr:
    assert step.requirement
    return step.requirement.condition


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
