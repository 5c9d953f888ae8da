"""Checks the units of a draft's statements, converts them, and settles what `money` is."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from stordsl.errors import Problems
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of
from stordsl.ir.units import MONEY, NO_UNIT, Unit, factor
from stordsl.language.costs import left_out
from stordsl.language.draft import Draft
from stordsl.language.features import places_in_features
from stordsl.language.syntax import Initial, Spec
from stordsl.language.units.conversion import has_a_quantity
from stordsl.language.units.inference import Inference, Inferred, Open


def check_units(draft: Draft, spec: Spec) -> None:
    """Checks its own statements, and what it gives its units, if it names a unit anywhere."""
    nodes = [n for each in spec.statements for x in expressions_of(each) for n in e.walk(x)]
    quantities = {node.at for node in nodes if isinstance(node, e.Number) and node.unit}
    declarations = (each for each in spec.statements if isinstance(each, ir.Declaration))
    if not (quantities or any(each.unit for each in declarations)):
        return
    if money := _money(draft):
        draft.notes += _money_that_is_none(draft, money)
        _rename_money(draft, money)
    # Where nothing is converted, every number counts as it is written. A feature always converts,
    # and leaves the reading of its base as it is.
    in_features = places_in_features(spec).keys()
    outside, literally = {node.at for node in nodes} - in_features, quantities <= in_features
    first = Inference(trial := _scratch(draft), None, outside, literally)
    _Checker(first).run()
    if literally and any(part.at not in in_features for part, _, _ in first.conversions):
        _Checker(Inference(trial := _scratch(draft), None, outside)).run()
    draft.declared, draft.units = trial.declared, trial.units
    draft.requirements, draft.objective = trial.requirements, trial.objective
    draft.notes += trial.notes
    draft.problems.found += trial.problems.found
    for rule in spec.statements:
        variable = draft.declared.get(rule.name) if isinstance(rule, Initial) else None
        if variable and variable.owner:
            draft.declared[variable.name] = _with_converted_start(draft, variable)
    unit = draft.objective and draft.objective.unit
    if draft.objective and unit and (plain := unit.simplified()) != unit:
        draft.notes.append(
            f"'{draft.objective.name}' comes out in {unit}, and one of those is"
            f" {float(factor(unit, plain) or 1):g} [{plain}]; to have it in {plain}, add"
            f" '+ 0 [{plain}]' to it"
        )


def _scratch(draft: Draft) -> Draft:
    trial = copy(draft)
    trial.declared, trial.units = dict(draft.declared), dict(draft.units)
    trial.problems, trial.notes = Problems(), []
    return trial


def _money(draft: Draft) -> Unit | None:
    """The unit of the objective's other terms; None if `money` is a unit like any other here."""
    has_costs = any(let.is_cost for let in draft.of_kind(ir.Let))
    units = [each.unit for each in draft.declared.values()]
    units += (
        node.unit
        for statement in draft.statements()
        for expr in expressions_of(statement)
        for node in e.walk(expr)
        if isinstance(node, e.Number)
    )
    if not (draft.objective and any(unit and unit.power_of(MONEY) for unit in units)):
        return None
    _Checker(Inference(trial := _scratch(draft))).run()
    if not (has_costs or trial.problems.found):
        return None
    unit = _Checker(Inference(_scratch(draft), unknown=MONEY)).run()
    return unit.simplified() if isinstance(unit, Unit) else None


def _money_that_is_none(draft: Draft, money: Unit) -> Iterator[str]:
    assert draft.objective
    for cost in (draft.declared[name] for name in draft.objective.added_costs):
        if money.is_physical and cost.unit and cost.unit.power_of(MONEY):
            yield (
                f"'{draft.objective.name}' is in {money}, not in money, yet the cost '{cost.name}'"
                f" counts in it, as 1 {money} for each unit of money; give the objective a price in"
                f" {MONEY / money}, or leave the cost out by adding '{left_out(cost)}'"
            )


def _rename_money(draft: Draft, money: Unit) -> None:
    def renamed(unit: Unit | None) -> Unit | None:
        return unit and unit * (money / MONEY) ** unit.power_of(MONEY)

    def rename(expr: e.Expr) -> e.Expr:
        if isinstance(expr, e.Number):
            return replace(expr, unit=renamed(expr.unit)) if expr.unit else expr
        return e.rebuild(expr, rename)

    draft.rewrite(rename)
    draft.units.update({name: renamed(unit) for name, unit in draft.units.items()})
    for name, each in draft.declared.items():
        draft.declared[name] = replace(each, unit=renamed(each.unit))


def _with_converted_start(draft: Draft, variable: ir.Declaration) -> ir.Declaration:
    """A case's `initial` for a unit's variable may be a param without a unit."""
    if not (isinstance(variable, ir.Variable) and variable.initial):
        return variable
    start, unit = Inference(_scratch(draft)).of(variable.initial)
    converts = isinstance(unit, Unit) and variable.unit and factor(unit, variable.unit)
    if converts or has_a_quantity(variable.initial):
        start = Inference(draft).in_unit_of(variable.name, variable.initial)
    return replace(variable, initial=start)


def _shown(unit: Inferred) -> Unit | None:
    return unit if isinstance(unit, Unit) and unit != NO_UNIT else None


class _Checker:
    def __init__(self, infer: Inference) -> None:
        self.draft = infer.draft
        self.infer = infer

    def run(self) -> Inferred:
        """Gives the unit of the objective."""
        draft = self.draft
        for name, each in draft.declared.items():
            is_let = isinstance(each, ir.Let) or (isinstance(each, ir.Param) and each.derived)
            if not each.owner and isinstance(each, ir.Symbol) and (each.unit or not is_let):
                draft.units[name] = each.unit or NO_UNIT
        for name, each in draft.declared.items():
            if not each.owner or (isinstance(each, ir.Param) and each.passed):
                draft.declared[name] = self._declaration(each)
        draft.requirements = [
            each if each.owner else replace(each, condition=self._condition(each.condition))
            for each in draft.requirements
        ]
        if draft.objective is None:
            return Open.UNKNOWN
        body, unit = self.infer.of(draft.objective.body)
        draft.objective = replace(draft.objective, body=body, unit=_shown(unit))
        return unit

    def _condition(self, condition: e.Expr) -> e.Expr:
        return self.infer.of(condition)[0]

    def _declaration(self, declared: ir.Declaration) -> ir.Declaration:
        name, infer = declared.name, self.infer
        match declared:
            case ir.Constraint(where=where):
                where = where and self._condition(where)
                sides, unit = infer.common(declared.sides)
                return replace(declared, where=where, sides=sides, unit=_shown(unit))
            case ir.Curve(where=where):
                where = where and self._condition(where)
                (x, x_at), _ = infer.common((declared.x, declared.x_at))
                (y, y_at), unit = infer.common((declared.y, declared.y_at))
                points = replace(declared, x_at=x_at, y_at=y_at)
                return replace(points, where=where, x=x, y=y, unit=_shown(unit))
            case ir.Variable():
                return ir.rewritten(declared, lambda value: infer.in_unit_of(name, value))
            case ir.Param(default=e.Node() as value) | ir.Let(body=value):
                if name in self.draft.units or declared.owner:
                    return ir.rewritten(declared, lambda _: infer.in_unit_of(name, value))
                body, unit = infer.of(value)
                if unit is not Open.UNKNOWN:
                    self.draft.units[name] = unit if isinstance(unit, Unit) else None
                return replace(ir.rewritten(declared, lambda _: body), unit=_shown(unit))
        return declared
