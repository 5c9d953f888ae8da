"""What `plot-hull` draws and prints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from stordsl.binding.instance import Array
from stordsl.ir.model import Symbol, Variable
from stordsl.ir.units import NO_UNIT
from stordsl.reports.layout import table
from stordsl.reports.scales import Scale
from stordsl.solving.projection import Point
from stordsl.targets.templating import environment
from stordsl.tasks.plotting import HullPlot

_LEFT, _TOP, _SIDE = 72, 92, 380  # of the plot, in pixels
_LABEL_RADIUS = 24
_LETTERS_IN_LINE = 112


def as_svg(plot: HullPlot) -> str:
    x, y = _scales(plot)
    basic, tight = ([(x(a), y(b)) for a, b in each.corners] for each in (plot.basic, plot.tight))
    along, upward = plot.runnable
    template = environment().overlay(autoescape=True).get_template("_report/hull.svg.j2")
    return template.render(
        plot=plot,
        x=x,
        y=y,
        titles=[f"{x.name} ({_unit(x)})".removesuffix(" ()") for x in plot.flows],
        basic=basic,
        tight=tight,
        spots={"tight": _roomiest(tight, []), "basic": _roomiest(basic, tight)},
        runnable=[
            *((x(low), y(0), x(high), y(0)) for low, high in along),
            *((x(0), y(low), x(0), y(high)) for low, high in upward),
        ],
        start=next((_start(*each) for each in plot.numbers if _is_state(each[0])), ""),
        numbers=_lines([_number(*each) for each in plot.numbers]),
        finding=_finding(plot),
    )


def as_dict(plot: HullPlot) -> dict[str, Any]:
    regions = {"basic": plot.basic, "tight": plot.tight}
    return {
        "axes": [flow.name for flow in plot.flows],
        "numbers": {symbol.name: value for symbol, value in plot.numbers},
        "runnable": dict(zip((flow.name for flow in plot.flows), plot.runnable, strict=True)),
        **{key: {"name": x.formulation, "corners": x.corners} for key, x in regions.items()},
        "notes": plot.notes,
    }


def as_text(plot: HullPlot) -> str:
    lines = [
        ("runnable", f"{flow.name} " + " or ".join(_span(*each) for each in along))
        for flow, along in zip(plot.flows, plot.runnable, strict=True)
        if along
    ]
    lines += [
        (region.formulation, " ".join(f"({a:.4g}, {b:.4g})" for a, b in region.corners))
        for region in (plot.basic, plot.tight)
    ]
    return f"{_finding(plot)}\n{table(lines, left=2)}"


def _scales(plot: HullPlot) -> tuple[Scale, Scale]:
    points = [(0.0, 0.0), *plot.basic.corners, *plot.tight.corners]
    lows, highs = ([pick(axis) for axis in zip(*points, strict=True)] for pick in (min, max))
    if min(highs) * 3 > max(highs) or not min(highs):
        highs = [max(highs)] * 2  # so that equal powers are equally long
    across = Scale(lows[0], highs[0] * 1.08, _LEFT, _LEFT + _SIDE)
    return across, Scale(lows[1], highs[1] * 1.08, _TOP + _SIDE, _TOP)


def _roomiest(inside: Sequence[Point], outside: Sequence[Point]) -> Point | None:
    """Where a label fits best within one polygon and beside another, in pixels."""
    pixels = np.mgrid[_LEFT : _LEFT + _SIDE : 2, _TOP : _TOP + _SIDE : 2].reshape(2, -1).T
    room = np.minimum(_depth(inside, pixels), -_depth(outside, pixels))
    if room.max() < _LABEL_RADIUS:
        return None
    best = pixels[room >= room.max() - 1]
    across, down = best[np.abs(best - best.mean(axis=0)).sum(axis=1).argmin()]
    return float(across), float(down)


def _depth(corners: Sequence[Point], pixels: Array) -> Array:
    """How far inside a convex polygon each pixel lies; negative outside it."""
    if len(set(corners)) < 3:
        return np.full(len(pixels), -np.inf)
    edges = ((a, np.subtract(b, a)) for a, b in _edges(corners) if a != b)
    return np.asarray(
        np.min([(pixels - a) @ (along[1], -along[0]) / np.hypot(*along) for a, along in edges], 0)
    )


def _edges(corners: Sequence[Point]) -> Iterator[tuple[Point, Point]]:
    return zip(corners, [*corners[1:], *corners[:1]], strict=True)


def _finding(plot: HullPlot) -> str:
    basic, tight = _area(plot.basic.corners), _area(plot.tight.corners)
    names = plot.tight.formulation, plot.basic.formulation
    if abs(basic - tight) <= 1e-6 * basic:
        return "With these numbers, {} and {} allow the same here.".format(*names)
    if tight > basic:
        return "Here {} allows more than {}: it is not tight.".format(*names)
    share = f"{100 * (1 - tight / basic):.2g}".replace("1e+02", "100")
    return f"{names[0]} cuts off {share}% of the area that {names[1]} allows."


def _area(corners: Sequence[Point]) -> float:
    return sum(a * d - b * c for (a, b), (c, d) in _edges(corners)) / 2


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (low, high)))


def _unit(symbol: Symbol) -> str:
    return "" if symbol.unit in (None, NO_UNIT) else str(symbol.unit)


def _is_state(symbol: Symbol) -> bool:
    return isinstance(symbol, Variable) and symbol.timed


def _start(state: Symbol, value: float) -> str:
    return f"from a {state.name} of {value:.6g} {_unit(state)}".rstrip()


def _number(symbol: Symbol, value: float) -> str:
    return f"{symbol.name}{'[t−1]' * _is_state(symbol)} = {value:.6g} {_unit(symbol)}".rstrip()


def _lines(items: Sequence[str]) -> list[str]:
    lines = [""]
    for item in items:
        if lines[-1] and len(lines[-1] + item) > _LETTERS_IN_LINE:
            lines.append("")
        lines[-1] += f"{item},  "
    return [*(line.rstrip() for line in lines[:-1]), lines[-1].removesuffix(",  ")]
