"""Params that the user fixes, which narrows a proof to those values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from stordsl.data.reading import read
from stordsl.errors import Code, error
from stordsl.ir import model as ir
from stordsl.language.printer import number
from stordsl.language.syntax import Spec
from stordsl.proof.reach import storage_model
from stordsl.proof.reader import exact


def from_settings(specs: Sequence[Spec | None], settings: Sequence[str]) -> dict[str, float]:
    """The values of `--set NAME=VALUE`, for params of any of the specs."""
    return _numbers([storage_model(spec) for spec in specs if spec], None, settings)


def checked_values(models: Sequence[ir.Model], fixed: Mapping[str, float]) -> dict[str, Fraction]:
    values = _numbers(models, fixed, ()) if fixed else {}
    return {name: exact(value) for name, value in values.items()}


def shown(value: Fraction) -> str:
    """As a decimal where that is exact, and else as a fraction."""
    is_decimal = abs(value) < 1e300 and exact(float(value)) == value
    return number(float(value)) if is_decimal else str(value)


def _numbers(models: Sequence[ir.Model], data: object, settings: Sequence[str]) -> dict[str, float]:
    params = [param for model in models for param in model.params]
    by_name = {param.name: param for param in sorted(params, key=lambda each: not each.derived)}
    values = {}
    for given in read(replace(models[0], params=tuple(by_name.values())), data, settings).given:
        if not isinstance(given.value, float):
            message = f"a proof can fix '{given.name}' only to one number, for all periods"
            raise error(Code.FIXED_SERIES, message, "give one number, or leave it open", given.at)
        values[given.name] = given.value
    return values
