"""Moves a witness to numbers that are easy to check on paper."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from stordsl.proof.exact import simplex
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import Point, PolyRow, columns_of
from stordsl.proof.exact.symbols import WHOLE, Sample

_ROUND = [
    *map(Fraction, ["1", "2", "0", ".5", "4", "3", "5", "10", ".25", "1.5", "-1", ".1", ".8"])
]
_SQUARES = [*map(Fraction, [".64", ".81", ".01", ".9801"])]  # for a square root to be exact
_MOST_DIGITS = 18
_SWEEPS = 6


def is_real(sample: Sample, names: Sequence[str]) -> bool:
    whole = all(sample.value(name).denominator == 1 for name in WHOLE if name in names)
    return whole and sample.is_real(names)


def round_params(
    region: Region,
    sample: Sample,
    names: Sequence[str],
    defaults: Mapping[str, Fraction],
    will_do: Callable[[Sample], bool],
) -> Sample:
    """`names` are all the symbols that bear on it. A param takes its default where it can."""
    free = [name for name in names if name not in region.symbols.applications]
    free.sort(key=lambda name: name not in defaults)
    for _ in range(_SWEEPS):
        start = sample
        for name in free:
            region.budget.check()
            liked = [*([defaults[name]] if name in defaults else []), *_ROUND, *_SQUARES]
            value, was_real = sample.value(name), is_real(sample, names)
            tied = [other for other in free if sample.value(other) == value]
            for candidate in _candidates(value, liked, was_real):
                moves = (sample.changed(dict.fromkeys(x, candidate)) for x in ([name], tied))
                moved = next(filter(region.allows, moves), None)
                if not moved or (was_real and not is_real(moved, names)):
                    continue
                if not was_real and value in liked and not is_real(moved, names):
                    continue
                if will_do(moved):
                    sample = moved
                    break
        if sample is start:
            break
    return sample


def round_point(rows: Sequence[PolyRow], sample: Sample) -> Point:
    point: Point = {}
    found = simplex.solve(rows, sample)
    for column in columns_of(rows):
        assert isinstance(found, dict)
        value = found.get(column, Fraction(0))
        for candidate in (*_candidates(value, [Fraction(0), *_ROUND], True), value):
            fixed = [row.fixed({column: candidate}) for row in rows]
            if isinstance(trial := simplex.solve(fixed, sample), dict):
                point[column], rows, found = candidate, fixed, trial
                break
    return point


def _candidates(value: Fraction, liked: list[Fraction], only_better: bool) -> list[Fraction]:
    """Rounder numbers than `value`, the roundest first."""
    found = list(liked)
    if value:
        size = len(str(abs(value.numerator))) - len(str(value.denominator)) + 1
        steps = [Fraction(10) ** (size - digits) for digits in range(_MOST_DIGITS)]
        scales = [Fraction(10) ** power for power in sorted(range(-abs(size), abs(size)), key=abs)]
        found += [scale * (1 if value > 0 else -1) * k for scale in scales for k in (1, 2)]
        for step in steps:
            found += sorted([value // step * step, -(-value // step) * step], key=abs)
    found = list(dict.fromkeys(found))
    return found[: found.index(value)] if only_better and value in found else found
