"""The rows and the objective of a case, as terms that read only given data and `last`.

A param that follows from a forecast or from the horizon, such as a mean price, differs from step
to step. Its formula is written out where it is read, and a bound that reads it becomes a row.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stordsl.binding.instance import Instance
from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import Constraint, Declaration, Param
from stordsl.lowering.core import Row, lower
from stordsl.lowering.terms import ONE, Scope, Term
from stordsl.solving.methods.rolling.outlook import Outlook
from stordsl.solving.methods.rolling.reach import Reach


class Terms:
    """The first scope of each term is its row's head: the indices and the `where`."""

    def __init__(self, outlook: Outlook) -> None:
        self._outlook, self._reach = outlook, Reach(outlook)
        self._formulas: dict[str, tuple[Param, Expr]] = {}
        core = lower(outlook.instance.model)
        for param in core.model.params:
            self._look_at(param)
        bounds = [
            row
            for variable in core.model.variables
            for sign, bound in ((">=", variable.lower), ("<=", variable.upper))
            if bound and not self._is_steady(variable, self._written_out(bound))
            for row in [_bound_as_row(variable, sign, bound)]
        ]
        self.moving_bounds = {(row.constraint.name, row.link.operator) for row in bounds}
        self.rows = [
            replace(row, terms=self._headed(row.terms, _head(row.constraint)))
            for row in (*core.rows, *bounds)
        ]
        self.objective = self._headed(core.objective, Scope((), None))

    def _look_at(self, param: Param) -> None:
        instance = self._outlook.instance
        if param.default is None or param.name in self._outlook.forecasts:
            return
        if _is_complete(instance.given.get(param.name), param.indices, instance):
            return
        formula = self._written_out(param.default)
        if self._is_steady(param, formula):
            return
        if param.name in instance.given or param.maps_to or isinstance(formula, e.ListOf):
            message = (
                f"'{param.name}' would change from step to step, in a way that cannot be rolled"
            )
            remedy = "give all its values as data, or one formula for them all"
            raise error(Code.CANNOT_ROLL, message, remedy, param.at)
        self._formulas[param.name] = param, formula

    def _is_steady(self, declared: Declaration, expr: Expr) -> bool:
        return self._reach.is_steady([_head(declared)], [expr])

    def _written_out(self, expr: Expr) -> Expr:
        if isinstance(expr, e.ListOf) and all(isinstance(x, e.Number) for x in expr.items):
            return e.ListOf(())  # a year of numbers has nothing to find
        expr = e.rebuild(expr, self._written_out)
        if isinstance(expr, e.Sum):
            return replace(expr, where=self._outlook.in_view(expr.binders, expr.where))
        if isinstance(expr, e.Ref) and expr.name in self._formulas:
            param, formula = self._formulas[expr.name]
            return e.substitute(formula, dict(zip(param.indices, expr.subscripts, strict=True)))
        return expr

    def _headed(self, terms: Sequence[Term], head: Scope) -> tuple[Term, ...]:
        found: list[Term] = []
        for term in terms:
            variable = term.variable and e.rebuild(term.variable, self._written_out)
            scopes = tuple(map(self._scope, (head, *term.scopes)))
            found += _split(Term(self._written_out(term.coefficient), variable, scopes))
        return tuple(found)

    def _scope(self, scope: Scope) -> Scope:
        total = e.rebuild(e.Sum(scope.binders, scope.where, ONE), self._written_out)
        return Scope(total.binders, total.where)


def _head(declared: Declaration) -> Scope:
    where = declared.where if isinstance(declared, Constraint) else None
    return Scope(tuple(e.Binder(index, index) for index in declared.indices), where)


def _bound_as_row(variable: Declaration, sign: str, bound: Expr) -> Row:
    own = e.Ref(variable.name, tuple(e.IndexVar(index, index) for index in variable.indices))
    name, indices, at = variable.name, variable.indices, variable.at
    stated = Constraint(name=name, indices=indices, sides=(own, bound), operators=(sign,), at=at)
    return Row(stated, next(stated.links), (Term(ONE, own), Term(e.Negate(bound))))


def _is_complete(given: object, indices: Sequence[str], instance: Instance) -> bool:
    """Whether data leaves no entry of a param to its default."""
    if isinstance(given, dict) and len(given) < instance.size(indices[0]):
        return False
    if isinstance(given, dict | list) and len(indices) > 1:
        parts = given.values() if isinstance(given, dict) else given
        return all(_is_complete(part, indices[1:], instance) for part in parts)
    return given is not None


def _split(term: Term) -> Iterator[Term]:
    """Makes a sum of data over time a scope of the term, so that it too grows period by period."""
    bound = {binder.name: binder.index for scope in term.scopes for binder in scope.binders}
    value = term.coefficient
    if TIME in bound.values() or not _is_linear_in_a_sum(value):
        yield term
    elif isinstance(value, e.Sum):
        total = e.substitute(value, {}, avoid=bound)
        assert isinstance(total, e.Sum)
        scopes = (*term.scopes, Scope(total.binders, total.where))
        yield from _split(replace(term, coefficient=total.body, scopes=scopes))
    elif isinstance(value, e.Product):
        place = _place_of_sum(value)
        for part in _split(replace(term, coefficient=value.factors[place])):
            factors = (*value.factors[:place], part.coefficient, *value.factors[place + 1 :])
            yield replace(part, coefficient=replace(value, factors=factors))
    else:
        for child in e.children(value):
            for part in _split(replace(term, coefficient=child)):
                negated = replace(part, coefficient=e.Negate(part.coefficient))
                yield negated if isinstance(value, e.Negate) else part


def _is_linear_in_a_sum(expr: Expr) -> bool:
    match expr:
        case e.Sum(binders, _, body):
            return any(binder.index == TIME for binder in binders) or _is_linear_in_a_sum(body)
        case e.Negate() | e.Add():
            return any(map(_is_linear_in_a_sum, e.children(expr)))
    return isinstance(expr, e.Product) and _place_of_sum(expr) >= 0


def _place_of_sum(product: e.Product) -> int:
    pairs = enumerate(zip(product.factors, product.divides, strict=True))
    return next((at for at, (x, divides) in pairs if not divides and _is_linear_in_a_sum(x)), -1)
