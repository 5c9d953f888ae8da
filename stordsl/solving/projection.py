"""What a small program allows for one of its columns, or for two."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import solve
from stordsl.solving.protocol import Options

Interval = tuple[float, float]
Point = tuple[float, float]

_ROUNDING = 1e-7  # as a share of the region's size


class Unbounded(Exception):
    """The program allows values without end."""


def within(program: Program, column: int, lower: float, upper: float) -> Program:
    """With narrower bounds on a column."""
    lowers, uppers = program.column_lower.copy(), program.column_upper.copy()
    lowers[column], uppers[column] = max(lowers[column], lower), min(uppers[column], upper)
    return replace(program, column_lower=lowers, column_upper=uppers)


def extent(program: Program, column: int) -> Interval | None:
    """The least and the most in the LP relaxation; None if that is infeasible."""
    least, most = (_farthest(program, [column], np.array([sign])) for sign in (-1.0, 1.0))
    return None if least is None or most is None else (float(least[0]), float(most[0]))


def intervals(program: Program, column: int) -> list[Interval]:
    """The values that the MIP allows, by branching until the integers are fixed."""
    found: list[Interval] = []
    pending = [program]
    while pending:
        node = pending.pop()
        span = extent(node, column)
        if span is None or _covers(found, span):
            continue
        free = np.flatnonzero(node.integer & (node.column_lower < node.column_upper))
        if not free.size:
            found = _merged([*found, span])
            continue
        low, high = extent(node, free[0]) or (0.0, 0.0)
        values = range(int(np.ceil(low - _ROUNDING)), int(np.floor(high + _ROUNDING)) + 1)
        pending += [within(node, free[0], value, value) for value in values]
    return found


def shadow(program: Program, x: int, y: int) -> list[Point]:
    """The corners, anticlockwise, of the LP relaxation's projection onto two columns.

    The convex hull method (Lassez and Lassez, 1992): an edge between two points of the boundary
    is final if an LP finds nothing beyond it, and else is split at what the LP found.
    """
    across, up = extent(program, x), extent(program, y)
    if across is None or up is None:
        return []
    size = np.array([across[1] - across[0] or 1.0, up[1] - up[0] or 1.0])

    def farthest(direction: Array) -> Array:
        point = _farthest(program, [x, y], direction / size)
        assert point is not None
        return np.asarray(point / size)

    def between(start: Array, end: Array) -> list[Array]:
        outward = np.array([end[1] - start[1], start[0] - end[0]])
        if (length := np.hypot(*outward)) <= _ROUNDING:
            return []
        beyond = farthest(outward)
        if outward @ (beyond - start) <= _ROUNDING * length:
            return []
        return [*between(start, beyond), beyond, *between(beyond, end)]

    ring = [farthest(np.array(each, float)) for each in ((-1, 0), (0, -1), (1, 0), (0, 1))]
    edges = zip(ring, [*ring[1:], ring[0]], strict=True)
    boundary = [point for start, end in edges for point in (start, *between(start, end))]
    corners = np.array(_corners(boundary))
    return [(float(a), float(b)) for a, b in np.where(abs(corners) < 1e-12, 0, corners) * size]


def _farthest(program: Program, columns: list[int], direction: Array) -> Array | None:
    cost = np.zeros(program.columns)
    cost[columns] = direction / np.abs(direction).max()
    lp = replace(program, maximize=True, cost=cost, integer=np.zeros(program.columns, bool))
    solution = solve(lp, Options())
    if solution.interrupted:
        raise KeyboardInterrupt
    if solution.status == "unbounded":
        raise Unbounded
    return None if solution.point is None else np.asarray(solution.point[columns])


def _corners(boundary: list[Array]) -> list[Array]:
    """Without the points that lie between their neighbours."""
    points = list(boundary)
    for at in reversed(range(len(points))):
        before, here, after = (points[(at + step) % len(points)] for step in (-1, 0, 1))
        detour = sum(np.hypot(*(here - end)) for end in (before, after))
        if len(points) > 1 and detour - np.hypot(*(after - before)) <= 1e-11:
            del points[at]
    return points


def _covers(found: list[Interval], span: Interval) -> bool:
    return any(low <= span[0] and span[1] <= high for low, high in found)


def _merged(spans: list[Interval]) -> list[Interval]:
    slack = _ROUNDING * max(abs(end) for span in spans for end in span)
    merged: list[Interval] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1] + slack:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low + 0.0, high + 0.0))
    return merged
