"""Turns a spec's statements into a draft in which every name is resolved."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from stordsl.errors import Code, listed, suggest
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Invalid
from stordsl.ir.units import HOURS
from stordsl.language.draft import Draft
from stordsl.language.features import places_in_features
from stordsl.language.inheritance import slot_of
from stordsl.language.piecewise import helper_variables
from stordsl.language.resolving.calls import Resolver
from stordsl.language.resolving.instantiate import instantiate, own_indices
from stordsl.language.resolving.names import RESERVED
from stordsl.language.resolving.optional import applicable
from stordsl.language.series import widened
from stordsl.language.syntax import Argument, Broken, Cyclic, DropExclusive, Initial, Spec, Use

_ONLY_IN_CASES = {Use: "a 'use'", ir.Objective: "an objective"}
_DEFAULT_DT = ir.Param(
    name=ir.DT,
    indices=(TIME,),
    unit=HOURS,
    default=e.Number(1.0),
    description="length of the period",
)


def declare(spec: Spec, storages: Mapping[str, Draft]) -> Draft:
    """`storages` holds the draft of each unit's storage, by the unit's name."""
    return _Declarer(spec, storages).run()


def _scope(indices: tuple[str, ...]) -> dict[str, str]:
    return {index: index for index in indices}


def _depth(value: e.Expr) -> int:
    """How many indices its lists follow."""
    if isinstance(value, e.Call) and value.function == "repeat":
        return max(1, _depth(value.arguments[0]))
    return 1 + max(map(_depth, value.items), default=0) if isinstance(value, e.ListOf) else 0


def _repeated(members: tuple[str, ...]) -> list[str]:
    return [member for member, count in Counter(members).items() if count > 1]


class _Declarer:
    def __init__(self, spec: Spec, storages: Mapping[str, Draft]) -> None:
        self.spec = spec
        self.storages = storages
        self.draft = Draft(declared={ir.DT: _DEFAULT_DT})
        self.names = Resolver(self.draft.declared, self.draft.problems, places_in_features(spec))
        self.report = self.draft.problems.add

    def run(self) -> Draft:
        declared = self.draft.declared
        own = [each for each in self.spec.statements if isinstance(each, ir.Declaration)]
        own = [each for each in own if slot_of(each) == ("name", each.name)]
        own = list(applicable(own, self.draft.problems))
        declared.update((each.name, each) for each in own if isinstance(each, ir.Index | Broken))
        for use in own:
            if isinstance(use, Use) and use.name in self.storages:
                declared.update((x.name, x) for x in own_indices(use, self.storages[use.name]))
        sound = [self._with_checked_head(each) for each in own]
        for each in sound:
            declared[each.name] = each
            if isinstance(each, Use):
                instantiate(each, self.storages[each.name], self.draft)
            if isinstance(each, ir.Curve):
                declared.update((helper.name, helper) for helper in helper_variables(each))
        # An argument may give a param its `t`, which the other statements may then write.
        for each in sorted(sound, key=lambda each: not isinstance(each, Use)):
            declared[each.name] = self._resolved(each)
        for statement in self.spec.statements:
            self._apply(statement)
        has_objective = any(slot_of(each) == ("objective", "") for each in self.spec.statements)
        if self.spec.kind == "case" and not has_objective:
            remedy = "add 'minimize cost: ...' or 'maximize profit: ...'"
            self.report(
                Code.NO_OBJECTIVE, f"case '{self.spec.name}' has no objective", remedy, self.spec.at
            )
        return self.draft

    def _with_checked_head(self, declaration: ir.Declaration) -> ir.Declaration:
        if isinstance(declaration, Broken):
            return declaration
        is_dt = declaration.name == ir.DT and isinstance(declaration, ir.Param)
        if is_dt and self.spec.kind == "case":
            return self._checked_dt(declaration)
        if not self._head_is_sound(declaration):
            broken = Broken(name=declaration.name, keyword="", at=declaration.at)
            return _DEFAULT_DT if declaration.name == ir.DT else broken
        return declaration

    def _checked_dt(self, dt: ir.Declaration) -> ir.Declaration:
        assert isinstance(dt, ir.Param)
        if dt.indices not in ((), (TIME,)) or dt.maps_to or dt.unit not in (None, HOURS):
            remedy = "write 'param dt[t]: h = ...'"
            self.report(Code.BAD_INDICES, "'dt' is each period's length in hours", remedy, dt.at)
            return _DEFAULT_DT
        return replace(dt, indices=(TIME,), unit=HOURS)

    def _head_is_sound(self, declaration: ir.Declaration) -> bool:
        name, indices, at = declaration.name, declaration.indices, declaration.at
        if name in RESERVED:
            remedy = "it needs no declaration" if name in (TIME, ir.DT) else "choose another name"
            self.report(Code.RESERVED_WORD, f"'{name}' is a reserved word", remedy, at)
            return False
        maps_to = declaration.maps_to if isinstance(declaration, ir.Param) else ""
        points = declaration.index if isinstance(declaration, ir.Curve) else ""
        named = filter(None, (*indices, maps_to, points))
        known = [self.names.is_index(index, at) for index in named]
        if not (self._allowed_here(declaration) and all(known)):
            return False
        if points in (TIME, *indices):
            message = f"the points of '{name}' need an index of their own, not '{points}'"
            self.report(Code.BAD_PIECEWISE, message, "declare one, such as 'index k'", at)
            return False
        fault = None
        if len(set(indices)) < len(indices):
            fault = "has one index twice", "declare a second index with the same members"
        elif TIME in indices[:-1]:
            fault = "has 't' before another index", "put 't' last"
        elif maps_to and (maps_to == TIME or declaration.unit):
            fault = "is a map, which has no unit and gives no period", "write 'param bus[g] in b'"
        elif isinstance(declaration, Use) and TIME in indices:
            fault = "cannot have a unit for each period", "remove 't'"
        elif isinstance(declaration, ir.Index) and (twice := _repeated(declaration.members or ())):
            fault = f"lists {listed(twice)} twice", "list each member once"
        if fault:
            self.report(Code.BAD_INDICES, f"'{name}' {fault[0]}", fault[1], at)
        return not fault and (not isinstance(declaration, Use) or name in self.storages)

    def _allowed_here(self, statement: ir.Statement) -> bool:
        what = _ONLY_IN_CASES.get(type(statement))
        if what and self.spec.kind == "storage":
            self.report(
                Code.WRONG_KIND, f"a storage cannot have {what}", "move it to a case", statement.at
            )
            return False
        return True

    def _resolved(self, declaration: ir.Declaration) -> ir.Declaration:
        names, indices = self.names, declaration.indices
        scope = _scope(indices)
        match declaration:
            case ir.Param(default=default, maps_to=target) if default:
                return replace(declaration, default=names.value(default, indices, target, scope))
            case ir.Let(body=body):
                return replace(declaration, body=names.value(body, indices, "", scope))
            case ir.Variable(lower=lower, upper=upper):
                lower, upper = (limit and names.number(limit, scope) for limit in (lower, upper))
                return replace(declaration, lower=lower, upper=upper)
            case ir.Constraint(where=where, sides=sides, operators=operators):
                for sign in sorted(set(operators) - {"<=", ">=", "=="}):
                    message = f"a constraint cannot use '{sign}'"
                    self.report(
                        Code.STRICT_COMPARISON, message, "use '<=', '>=' or '=='", declaration.at
                    )
                sides = tuple(names.number(side, scope) for side in sides)
                return replace(
                    declaration, where=where and names.condition(where, scope), sides=sides
                )
            case ir.Curve(where=where, index=index):
                return replace(
                    declaration,
                    where=where and names.condition(where, scope),
                    y=names.number(declaration.y, scope),
                    x=names.number(declaration.x, scope),
                    x_at=names.number(declaration.x_at, {**scope, index: index}),
                    y_at=names.number(declaration.y_at, {**scope, index: index}),
                )
            case Use():
                self._pass_arguments(declaration)
                storage = self.spec.storages[declaration.name].name
                head = {key: getattr(declaration, key) for key in ("name", "description", "at")}
                return ir.StorageUnit(**head, indices=indices, storage=storage)
        return declaration

    def _pass_arguments(self, use: Use) -> None:
        storage, seen = self.storages[use.name], set()
        settable = [each.name for each in storage.of_kind(ir.Param) if not each.derived]
        settable.remove(ir.DT)
        for argument in use.arguments:
            name = argument.name
            if name in seen:
                self.report(
                    Code.DECLARED_TWICE,
                    f"'{name}' is given twice",
                    "remove one of them",
                    argument.at,
                )
            elif name in settable:
                self._pass(use, argument)
            elif not isinstance(storage.declared.get(name), Broken):
                message = f"storage '{self.spec.storages[use.name].name}' has no param '{name}'"
                remedy = suggest(name, settable, f"its params are {listed(settable, 30)}")
                remedy = "declare 'param dt[t]: h' in the case" if name == ir.DT else remedy
                self.report(Code.UNKNOWN_ARGUMENT, message, remedy, argument.at)
            seen.add(name)

    def _pass(self, use: Use, argument: Argument) -> None:
        param = self.draft.declared[f"{use.name}.{argument.name}"]
        assert isinstance(param, ir.Param)
        own = param.indices[len(use.indices) : len(param.indices) - param.widened]
        depth, series = _depth(argument.value), param if param.maps_to else widened(param)
        # A list that the param's own indices can take is shared by a whole fleet.
        follows = own if depth <= len(own) else series.indices
        # The storage's `k` may be read as such, unless the case has a `k` too.
        short = {index.partition(".")[2]: index for index in own if index != TIME}
        short = {name: index for name, index in short.items() if name not in self.draft.declared}
        scope = _scope(series.indices) | short
        value = self.names.value(argument.value, follows, param.maps_to, scope)
        if short:
            value = e.substitute(value, {k: e.IndexVar(x, x) for k, x in short.items()})
        if depth > len(param.indices) or TIME in e.free_names(value):
            param = series
        self.draft.declared[param.name] = replace(param, default=value, passed=True, at=argument.at)

    def _apply(self, statement: ir.Statement) -> None:
        match statement:
            case ir.Objective(body=body) if self._allowed_here(statement):
                self.draft.objective = replace(statement, body=self.names.number(body, {}))
            case ir.Requirement(condition=condition):
                indices = (*(index.name for index in self.draft.of_kind(ir.Index)), TIME)
                condition = self.names.condition(condition, _scope(indices))
                free = tuple(index for index in indices if index in e.free_names(condition))
                self.draft.requirements.append(
                    replace(statement, condition=condition, indices=free)
                )
            case ir.Exclusive():
                self._exclude(statement)
            case DropExclusive():
                self._drop_exclusive(statement)
            case Initial() | Cyclic():
                self._set_rule(statement)
            case Broken(keyword="initial" | "cyclic", name=name):
                self.draft.doubtful.add(name)

    def _series(self, name: str, statement: ir.Statement) -> ir.Variable | None:
        variable = self.names.lookup(name, statement.at)
        if isinstance(variable, ir.Variable) and variable.timed:
            return variable
        if variable:
            remedy = f"'{type(statement).__name__.lower()}' takes variables that have 't'"
            self.report(
                Code.NOT_A_TIMED_VARIABLE,
                f"'{name}' is not a variable over time",
                remedy,
                statement.at,
            )
        return None

    def _exclude(self, exclusive: ir.Exclusive) -> None:
        variables = [self._series(name, exclusive) for name in exclusive.names]
        shapes = {variable.indices for variable in variables if variable}
        if len(shapes) > 1 or len(set(exclusive.names)) < len(variables):
            message = "'exclusive' takes different variables with the same indices"
            self.report(
                Code.NOT_A_TIMED_VARIABLE, message, "check their declarations", exclusive.at
            )
        elif all(variables):
            self.draft.exclusives.append(exclusive)

    def _drop_exclusive(self, drop: DropExclusive) -> None:
        found = self.draft.exclusives
        self.draft.exclusives = [each for each in found if set(each.names) != set(drop.names)]
        if len(found) == len(self.draft.exclusives) and all(
            [self.names.lookup(name, drop.at) for name in drop.names]  # noqa: C419
        ):
            message = f"no unit has an 'exclusive {', '.join(drop.names)}' to drop"
            self.report(Code.NOT_INHERITED, message, "name all its variables", drop.at)

    def _set_rule(self, rule: Initial | Cyclic) -> None:
        variable = self._series(rule.name, rule)
        if variable is None:
            return
        if variable.initial:
            self.draft.overridden.update(ref.name for ref in e.references(variable.initial))
        value: e.Expr | None = None
        if isinstance(rule, Cyclic):
            self.draft.overridden.update(self._read_by_base_initial(rule.name))
        elif rule.indices in ((), variable.indices[:-1]):
            value = self.names.number(rule.value, _scope(rule.indices))
        else:
            proper = rule.name + f"[{','.join(variable.indices[:-1])}]".removesuffix("[]")
            message = f"'initial' takes the indices of '{rule.name}' without 't'"
            self.report(Code.SUBSCRIPT_COUNT, message, f"write 'initial {proper} = ...'", rule.at)
            value = Invalid(at=rule.at)
        self.draft.declared[rule.name] = replace(variable, initial=value, cyclic=value is None)

    def _read_by_base_initial(self, name: str) -> set[str]:
        base = self.spec.base
        while base:
            for statement in base.statements:
                if isinstance(statement, Initial) and statement.name == name:
                    read = {ref.name for ref in e.references(statement.value)}
                    return read & set(self.draft.declared)
            base = base.base
        return set()
