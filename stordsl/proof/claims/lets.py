"""What no row of a period shows of the lets: their value in period 0, and any lack of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from stordsl.errors import StorError, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.lowering.core import Core, lower
from stordsl.lowering.terms import Scope, Term
from stordsl.proof.claims.interface import differs
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period.context import Context
from stordsl.proof.period.functions import may_lack_value
from stordsl.proof.period.members import declared_as, declared_names
from stordsl.proof.period.storage import Storage, data_of
from stordsl.proof.period.translator import Translator
from stordsl.proof.period.views import FIRST, LATER, NOW, View, at_now, is_plain


def differing_before_the_start(model: ir.Model, other: ir.Model) -> Iterator[str]:
    """Rows may make two wordings equal in each period. No row holds in period 0."""
    names = [
        name
        for name, own in model.symbols.items()
        if (theirs := other.symbols.get(name))
        and own.indices == theirs.indices == (TIME,)
        and ir.Let in (type(own), type(theirs))
        and differs(name, model, other)
        and not _agree_outside(lower(model), lower(other), at_now(own))
    ]
    if names:
        yield f"the two define {listed(declared_names(names))} differently before the first period"


def _agree_outside(one: Core, other: Core, ref: e.Ref) -> bool:
    sides = [(core, core.terms(ref, [TIME])) for core in (one, other)]
    if all(_reads_data_of_now(terms) for _, terms in sides):
        return True  # params have no period 0
    if all(_has_no_start(core, terms) for core, terms in sides):
        return True
    with suppress(StorError):
        symbols = Symbols()
        forms = [
            Translator(x, symbols, {}, LATER).form(terms, {TIME: LATER.now}) for x, terms in sides
        ]
        return forms[0] == forms[1] and not any(_reads_data_of_now(terms) for _, terms in sides)
    return False


def _reads_data_of_now(terms: tuple[Term, ...]) -> bool:
    def does(expr: Expr) -> bool:
        if isinstance(expr, e.Ref):
            return expr.subscripts[-1:] == (NOW,)
        return not isinstance(expr, e.Choice | e.Sum) and any(map(does, e.children(expr)))

    return any(does(term.coefficient) for term in terms if not term.scopes)


def _has_no_start(core: Core, terms: tuple[Term, ...]) -> bool:
    read = [core.model.symbols[term.variable.name] for term in terms if term.variable]
    timed = [each for each in read if isinstance(each, ir.Variable) and each.timed]
    is_steady = all(is_plain(x) for term in terms for x in data_of(term))
    return is_steady and bool(timed) and not any(each.initial or each.cyclic for each in timed)


def check_defined(context: Context) -> None:
    """Works out each let and default that only one storage has: `solve` does, though no row may."""
    pairs = [(context.base, context.spec), (context.spec, context.base)]
    terms = [(one, list(_own_terms(context, one, other))) for one, other in pairs]
    if not (read := [x for _, found in terms for term in found for x in data_of(term)]):
        return
    wider = Context(context.base, context.spec, context.setting, read)

    def work_out(view: View, region: Region) -> None:
        for storage, found in terms:
            with wider.reading(storage):
                wider.translator(storage, view, region).form(found, {TIME: view.now})

    for view in dict.fromkeys([*wider.views, FIRST]):
        list(wider.cases(view, partial(work_out, view)))


def _own_terms(context: Context, storage: Storage, other: Storage) -> Iterator[Term]:
    """Those that may lack a value, each as a constant of the current period."""
    core, is_spec = storage.core(LATER), storage is context.spec
    own: list[tuple[ir.Symbol, Expr]] = [
        (let, let.body) for let in core.model.lets if differs(let.name, storage.model, other.model)
    ]
    for param in core.model.params if is_spec else ():  # data may give the base's instead
        theirs = getattr(other.model.symbols.get(param.name), "default", None)
        if param.default and param.default != theirs and not param.derived:
            own += [(param, item) for item in _items(param.default)]
    for declared, body in own:
        for term in core.terms(body, declared.indices):
            is_lagged_by_data = _is_lagged_by_data(term)
            if not (is_lagged_by_data or any(map(may_lack_value, data_of(term)))):
                continue
            moved = _in_one_period(term, core.guard(declared), is_spec)
            if moved and not is_lagged_by_data:
                yield moved
            elif is_spec:
                name = declared_as(declared.name)[0]
                doubt = f"only {storage.name} has this '{name}', which may have no value"
                context.setting.doubts[doubt] = None


def _is_lagged_by_data(term: Term) -> bool:
    """Then it has a value only where that data is whole."""
    nodes = [node for x in (*data_of(term), term.variable) if x for node in e.walk(x)]
    binders = [binder for x in (*term.scopes, *nodes) for binder in getattr(x, "binders", ())]
    periods = [end for binder in binders for end in binder.span or ()]
    periods += [x for node in nodes if isinstance(node, e.Ref) for x in node.subscripts]
    return any(any(e.references(x)) for x in periods if not isinstance(x, e.Ref))


def _items(default: Expr) -> list[Expr]:
    if isinstance(default, e.ListOf):
        return [item for each in default.items for item in _items(each)]
    return [default]


def _in_one_period(term: Term, guard: Expr, may_widen: bool) -> Term | None:
    binders = [binder for scope in term.scopes for binder in scope.binders]
    read = Counter(name for x in (guard, *data_of(term)) for name in e.free_names(x))
    has_sum = any(isinstance(node, e.Sum) for x in (guard, *data_of(term)) for node in e.walk(x))
    if (
        has_sum
        or len(read) > 1
        or any(x.index != TIME or (x.span and not may_widen) for x in binders)
    ):
        return None
    now = dict.fromkeys(read, NOW)
    wheres = [guard, *(scope.where for scope in term.scopes if scope.where)]
    scopes = tuple(Scope((), e.substitute(where, now)) for where in wheres)
    return Term(e.substitute(term.coefficient, now), None, scopes)
