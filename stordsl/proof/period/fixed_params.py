"""Params and members that the user fixes, which narrows a proof to those."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np

from stordsl.data.dataset import Given, Value
from stordsl.data.reading import read
from stordsl.errors import Code, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.language.printer import number
from stordsl.language.syntax import Spec
from stordsl.proof.period.members import Members, groups_of, member_name, members_of
from stordsl.proof.period.storage import storage_model
from stordsl.proof.period.translator import exact


@dataclass(frozen=True)
class Fixed:
    values: dict[str, Fraction]  # by the name that a param has when its members are written out
    members: Members  # of every index, also where they come from the specs


def from_settings(specs: Sequence[Spec | None], settings: Sequence[str]) -> dict[str, Value]:
    """The values of `--set NAME=VALUE`, for params of any of the specs."""
    models = [storage_model(spec) for spec in specs if spec]
    given = read(_joined(models), None, settings).given
    _checked(models, given)  # here, an error can point at the flag
    return {each.name: each.value for each in given}


def checked(models: Sequence[ir.Model], fixed: Mapping[str, object]) -> Fixed:
    """Where the models' own lists differ in length, the last model's count."""
    return _checked(models, read(_joined(models), fixed, ()).given if fixed else ())


def shown(value: Fraction) -> str:
    """As a decimal where that is exact, and else as a fraction."""
    is_decimal = abs(value) < 1e300 and exact(float(value)) == value
    return number(float(value)) if is_decimal else str(value)


def _joined(models: Sequence[ir.Model]) -> ir.Model:
    params = [param for model in models for param in model.params]
    by_name = {param.name: param for param in sorted(params, key=lambda each: not each.derived)}
    declared = [index for model in models for index in model.indices]
    indices = {x.name: x for x in (*declared, *(each for each in declared if each.members))}
    return replace(models[0], params=tuple(by_name.values()), indices=tuple(indices.values()))


def _checked(models: Sequence[ir.Model], given: Sequence[Given]) -> Fixed:
    model = _joined(models)
    stated = {index.name: index.members for index in model.indices if index.members}
    params = [each for each in given if each.name in model.symbols]
    for each in given:
        if isinstance(each.value, list) and each not in params:
            stated[each.name] = tuple(map(str, each.value))
    for each in params:
        part = each.value
        for index in model.symbols[each.name].indices:
            if isinstance(part, list | np.ndarray) and len(part):
                stated.setdefault(index, tuple(str(place + 1) for place in range(len(part))))
                part = part[0]
    members = members_of(model, stated)
    values = {name: x for each in params for name, x in _entries(model, each, members)}
    for param in model.params if given else ():
        if not any(each.name == param.name for each in params):
            _refuse_if_other_length(param, members)
    return Fixed(values, members)


def _entries(model: ir.Model, given: Given, members: Members) -> Iterator[tuple[str, Fraction]]:
    indices = [index for index in model.symbols[given.name].indices if index != TIME]
    if groups_of(model) & set(indices):
        raise _not_one_number(given)
    for entry in product(*(members[index] for index in indices)):
        value: Value | None = given.value
        for index, member in zip(indices, entry, strict=True):
            if isinstance(value, dict):
                if not value.keys() <= set(members[index]):
                    raise _not_one_number(given)
                value = value.get(member)
            elif isinstance(value, list | np.ndarray):
                if len(value) != len(members[index]):
                    raise _not_one_number(given)
                value = value[members[index].index(member)]
        if isinstance(value, float):
            yield member_name(given.name, entry), exact(value)
        elif value is not None:
            raise _not_one_number(given)


def _not_one_number(given: Given) -> StorError:
    message = f"a proof can fix '{given.name}' only to one number, for all periods"
    remedy = "give one number, or one for each member, or leave it open"
    return error(Code.FIXED_SERIES, message, remedy, given.at)


def _refuse_if_other_length(param: ir.Param, members: Members) -> None:
    for node in e.walk(param.default) if param.default else ():
        if isinstance(node, e.ListOf) and not node.repeats:
            count = len(members.get(node.index, node.items))
            if count != len(node.items):
                message = (
                    f"'{param.name}' has a list of {len(node.items)},"
                    f" where '{node.index}' has {count} members"
                )
                remedy = f"give it a list of {count} too, with --set {param.name}=[...]"
                raise error(Code.BAD_SHAPE, message, remedy, node.at)
