"""No harmful change to a row of a tight spec is proved, and no harmless one is refuted."""

import random
from dataclasses import replace

import pytest

from stordsl.errors import StorError
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from stordsl.language.printer import statement
from stordsl.proof.verify import verify
from tests.proof.oracle import NOW, Judge, random_params
from tests.proof.specs import TIGHT, start_of

QUICK = ["TightLine"]


def changed(expr):
    """`expr` with one of its parts changed."""
    match expr:
        case e.Ref(_, (e.Add((now, _)),)):
            yield replace(expr, subscripts=(now,))
        case e.Ref("charging" | "forwarding"):
            yield e.Add((e.Number(1.0), e.Negate(expr)))
            yield e.Number(1.0)
        case e.Call(_, arguments):
            yield from arguments
        case e.Add(terms):
            yield terms[0]
        case e.Product(factors, divides) if len(factors) > 2:
            yield e.Product(factors[:-1], divides[:-1])
    for child in () if isinstance(expr, e.Ref) else e.children(expr):
        for new in changed(child):
            yield e.rebuild(expr, lambda x, old=child, new=new: new if x is old else x)


def mutants(spec):
    for place, old in enumerate(spec.statements):
        news = []
        if isinstance(old, ir.Constraint) and old not in spec.tightens.statements:
            left, *middle, right = old.sides
            scaled = [e.Product((e.Number(x), right), (False, False)) for x in (0.999, 1.001)]
            news = [None, *(replace(old, sides=(x, *middle, right)) for x in changed(left))]
            news += [replace(old, sides=(left, *middle, x)) for x in (*scaled, *changed(right))]
        elif isinstance(old, ir.Let) and old not in spec.tightens.statements:
            news = [replace(old, body=body) for body in changed(old.body)]
        for new in news:
            statements = (
                *spec.statements[:place],
                *filter(None, [new]),
                *spec.statements[place + 1 :],
            )
            yield (
                statement(new) if new else f"drop {old.name}",
                replace(spec, statements=statements),
            )


def params_of(found, model):
    """The counterexample's params, for the oracle's period."""
    given = {name.partition("[")[0]: value for name, value in found.params.items()}
    periods = {each.name: (NOW - 1, NOW) if each.timed else (None,) for each in model.params}
    return {(name, period): value for name, value in given.items() for period in periods[name]}


@pytest.mark.parametrize(
    "name", [x if x in QUICK else pytest.param(x, marks=pytest.mark.slow) for x in TIGHT]
)
def test_mutants(name):
    spec, refuted = load_spec(name), 0
    judge, chance = Judge(spec.tightens, start_of(spec)), random.Random(name)
    for change, mutant in mutants(spec):
        try:
            model = compile_spec(mutant)
        except StorError:  # the unit check caught it
            continue
        result = verify(mutant)
        if result.status == "proved":
            draws = (random_params(model, chance) for _ in range(25))
            assert all(judge.is_hull(model, params) for params in draws), change
        else:
            assert result.status == "refuted", change
            assert not judge.is_hull(model, params_of(result.counterexample, model)), change
            refuted += 1
    assert refuted >= 8
