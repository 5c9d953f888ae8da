"""Expands `piecewise` to variables and rows, in the incremental (delta) formulation.

With points (X_k, Y_k), k = 1..n, segment k > 1 leads from point k-1 to point k:

    x = X_1 + sum (X_k - X_{k-1}) fill_k,    y = Y_1 + sum (Y_k - Y_{k-1}) fill_k,
    fill_{k+1} <= full_k <= fill_k,          0 <= fill <= 1, full binary.

Its relaxation is the convex hull of the curve. Markowitz and Manne (1957); Padberg (2000).
Its names have a dot, such as `curve.fill`, so that no declaration can take them.
"""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.draft import Draft
from stordsl.language.printer import expression

_ZERO, _ONE = e.Number(0.0), e.Number(1.0)


def helper_variables(curve: ir.Curve) -> list[ir.Variable]:
    """`fill` and `full`. Their upper bounds wait for `expand_curves`."""
    others = tuple(index for index in curve.indices if index != TIME)
    fill = ir.Variable(
        name=f"{curve.name}.fill",
        indices=(*others, curve.index, *[TIME] * curve.timed),
        lower=_ZERO,
        description="share of the segment up to this point that is used",
        owner=curve.owner,
        part_of=curve.name,
        at=curve.at,
    )
    passed = "1 if the curve has passed this point"
    full = replace(fill, name=f"{curve.name}.full", domain="binary", lower=None, description=passed)
    return [fill, full]


def expand_curves(draft: Draft) -> None:
    expanded: dict[str, ir.Declaration] = {}
    for declaration in draft.declared.values():
        if isinstance(declaration, ir.Curve):
            expansion = _Expansion(declaration)
            expanded.update((each.name, each) for each in expansion.declarations())
            draft.requirements = [*draft.requirements, expansion.rising()]
        else:
            expanded.setdefault(declaration.name, declaration)
    draft.declared = expanded


class _Expansion:
    def __init__(self, curve: ir.Curve) -> None:
        self.curve = curve
        self.fill, self.full = helper_variables(curve)
        self.point = e.IndexVar(curve.index, curve.index)

    def declarations(self) -> list[ir.Declaration]:
        curve, after = self.curve, self._call("next", self.point)
        has_segment = self._place(self.point, ">")
        is_inner = _all(curve.where, has_segment, self._place(after, ">"))
        output = ir.Constraint(
            **{key: getattr(curve, key) for key in ("name", "indices", "owner", "where", "at")},
            description=curve.description,
            unit=curve.unit,
            sides=(curve.y, self._along(curve.y_at)),
            operators=(curve.operator,),
            part_of=curve.name,
        )
        helper = replace(output, description="", unit=None, operators=("==",))
        return [
            replace(self.fill, upper=e.Choice(_all(curve.where, has_segment), _ONE, _ZERO)),
            replace(self.full, upper=e.Choice(is_inner, _ONE, _ZERO)),
            output,
            replace(helper, name=f"{curve.name}.input", sides=(curve.x, self._along(curve.x_at))),
            replace(
                helper,
                name=f"{curve.name}.order",
                indices=self.fill.indices,
                where=is_inner,
                sides=(self._at(self.fill, after), self._at(self.full), self._at(self.fill)),
                operators=("<=", "<="),
            ),
        ]

    def rising(self) -> ir.Requirement:
        curve = self.curve
        rises = e.Compare((self._before(curve.x_at), curve.x_at), ("<",))
        exempt = [e.Not(curve.where)] if curve.where else []
        condition = e.Logic("or", (*exempt, self._place(self.point, "=="), rises), at=curve.x_at.at)
        read = e.free_names(condition)
        return ir.Requirement(
            condition=condition,
            indices=tuple(index for index in self.fill.indices if index in read),
            owner=curve.owner,
            complaint=f"the points '{expression(curve.x_at)}' of '{curve.name}' do not rise",
            at=curve.at,
        )

    def _call(self, function: str, member: Expr) -> Expr:
        return e.Call(function, (member,), self.curve.index)

    def _place(self, member: Expr, sign: str) -> Expr:
        return e.Compare((self._call("position", member), _ONE), (sign,))

    def _before(self, coordinate: Expr) -> Expr:
        return e.substitute(coordinate, {self.point.name: self._call("previous", self.point)})

    def _at(self, variable: ir.Variable, point: Expr | None = None) -> Expr:
        own = (e.IndexVar(index, index) for index in variable.indices)
        subscripts = tuple(point if point and each == self.point else each for each in own)
        return e.Ref(variable.name, subscripts, at=self.curve.at)

    def _along(self, coordinate: Expr) -> Expr:
        binders = (e.Binder(self.point.name, self.point.index),)
        step = e.Add((coordinate, e.Negate(self._before(coordinate))))
        moved = e.Product((step, self._at(self.fill)), (False, False))
        start = e.Sum(binders, self._place(self.point, "=="), coordinate)
        return e.Add((start, e.Sum(binders, self._place(self.point, ">"), moved)), at=self.curve.at)


def _all(*conditions: Expr | None) -> Expr:
    return e.all_of(part for each in conditions for part in e.conjuncts(each)) or e.TRUE
