"""Works out what `--mutable` makes mutable, and refuses what cannot change in a built model.

A modelling library follows a mutable param through sums and products. Any other function of one
becomes a derived param, which an update works out again.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from stordsl.errors import Code, StorError, error, listed, suggest
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import DT, expressions_of, names_read
from stordsl.targets.python.clocks import free_name


@dataclass(frozen=True)
class Mutable:
    asked: tuple[ir.Param, ...] = ()  # those that an update takes
    names: frozenset[str] = frozenset()  # these, and all that depend on them
    free: frozenset[str] = frozenset()  # those asked for on which nothing else depends


def with_mutable(model: ir.Model, asked: Collection[str]) -> tuple[ir.Model, Mutable]:
    if not asked:
        return model, Mutable()
    params = tuple(_param(model, name) for name in dict.fromkeys(asked))
    sources = {name: name for name in asked}  # for each mutable param, one that was asked for
    for _ in range(2):  # a clock stands before `dt`, which it may read
        for param in model.params:
            if found := [name for name in _reads(param) if name in sources]:
                sources.setdefault(param.name, sources[found[0]])
    lifting = _Lifting(model, sources)
    model = lifting.model()
    for stated in (*model.params, *model.variables, *model.lets, *model.constraints):
        _refuse_structure(stated, sources)
    if model.objective:
        _refuse_structure(model.objective, sources)
    read = {name for param in model.params for name in _reads(param)}
    return model, Mutable(params, frozenset(sources), frozenset(asked) - read)


def _reads(param: ir.Param) -> list[str]:
    return [DT] if isinstance(param.default, e.Clock | e.Calendar) else names_read(param)


def _param(model: ir.Model, name: str) -> ir.Param:
    settable = [
        param.name
        for param in model.params
        if not (param.derived or param.maps_to or param.name in model.ignored_params)
    ]
    found = model.symbols.get(name)
    if isinstance(found, ir.Param) and name in settable:
        return found
    remedy = suggest(name, settable, f"the params that can be are {listed(settable)}")
    if isinstance(found, ir.Param) and found.derived:
        reason, remedy = "the model works it out", "name the params that it reads"
    elif isinstance(found, ir.Param):
        reason = "it is a map" if found.maps_to else "nothing reads it"
    else:
        reason = "it is no param"
    message = f"'{name}' cannot be mutable: {reason}"
    raise error(Code.CANNOT_BE_MUTABLE, message, remedy, found.at if found else None)


def _refuse_structure(stated: ir.Declaration, sources: dict[str, str]) -> None:
    if isinstance(stated, ir.Param) and stated.maps_to and stated.name in sources:
        raise _refusal(sources[stated.name], f"the map '{stated.name}' depends on it", stated)
    for part in _structure(stated):
        for ref in e.references(part):
            if ref.name in sources:
                reason = f"it decides which entries or terms '{stated.name}' has"
                raise _refusal(sources[ref.name], reason, stated)


def _refusal(name: str, reason: str, stated: ir.Declaration) -> StorError:
    remedy = "leave it out, and build the model again to change it"
    return error(Code.CANNOT_BE_MUTABLE, f"'{name}' cannot be mutable: {reason}", remedy, stated.at)


def _structure(stated: ir.Declaration) -> Iterator[Expr]:
    """What is read only while the model is built."""
    if isinstance(stated, ir.Constraint) and stated.where:
        yield stated.where
    for node in (node for expr in expressions_of(stated) for node in e.walk(expr)):
        if isinstance(node, e.ListOf) and node.repeats:
            yield node.repeats
        elif isinstance(node, e.Ref) and not isinstance(stated, ir.Param):
            yield from node.subscripts
        elif isinstance(node, e.Sum) and not isinstance(stated, ir.Param):
            yield from e.children(node)[:-1]


class _Lifting:
    """Names each function of mutable params that stands in a row, a let or a bound."""

    def __init__(self, model: ir.Model, sources: dict[str, str]) -> None:
        self._model, self._sources = model, sources
        self._made: dict[Expr, ir.Param] = {}

    def model(self) -> ir.Model:
        model = self._model
        changed = replace(
            model,
            variables=tuple(map(self._statement, model.variables)),
            lets=tuple(map(self._statement, model.lets)),
            constraints=tuple(map(self._statement, model.constraints)),
            objective=model.objective and self._statement(model.objective),
        )
        return replace(changed, params=(*model.params, *self._made.values()))

    def _statement(self, stated: ir.AnyStatement) -> ir.AnyStatement:
        assert isinstance(stated, ir.Declaration)
        where = stated.where if isinstance(stated, ir.Constraint) else None
        guards = e.conjuncts(where)
        return ir.rewritten(
            stated, lambda expr: expr if expr is where else self._lifted(expr, stated, guards)
        )

    def _lifted(self, expr: Expr, declared: ir.Declaration, guards: tuple[Expr, ...]) -> Expr:
        read = [ref.name for ref in e.references(expr) if ref.name in self._sources]
        if not read or isinstance(expr, e.Ref):
            return expr
        if isinstance(expr, e.Sum) and self._model.has_variables(expr):
            hidden = {binder.name for binder in expr.binders}
            known = (*(x for x in guards if not hidden & e.free_names(x)), *e.conjuncts(expr.where))
            return replace(expr, body=self._lifted(expr.body, declared, known))
        if isinstance(expr, e.Call | e.Choice | e.Power | e.Sum):
            return self._named(expr, declared, guards, self._sources[read[0]])
        return e.rebuild(expr, lambda part: self._lifted(part, declared, guards))

    def _named(
        self, expr: Expr, declared: ir.Declaration, guards: tuple[Expr, ...], source: str
    ) -> Expr:
        free = e.free_names(expr)
        bound = {x.index: x for x in e.walk(expr) if isinstance(x, e.IndexVar) and x.name in free}
        if len(bound) < len(free):
            reason = f"'{declared.name}' has a function of it over one index twice"
            raise _refusal(source, reason, declared)
        if tests := tuple(each for each in guards if e.free_names(each) <= free):
            expr = e.Choice(e.Logic("and", tests) if tests[1:] else tests[0], expr, e.Number(0))
        indices = tuple(sorted(bound, key=lambda index: index == TIME))
        default = e.substitute(expr, {bound[x].name: e.IndexVar(x, x) for x in indices})
        if default not in self._made:
            name = free_name(f"{declared.name}_factor", self._model, *self._made.values())
            self._made[default] = ir.Param(
                name=name, indices=indices, owner=declared.owner, default=default, derived=True
            )
            self._sources[name] = source
        return e.Ref(self._made[default].name, tuple(bound[index] for index in indices))
