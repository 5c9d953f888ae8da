"""A model as Markdown, whose formulas keep to what both MathJax and KaTeX render."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from stordsl.ir import model as ir
from stordsl.ir.units import NO_UNIT
from stordsl.targets.templating import environment
from stordsl.targets.typesetting.equations import Block, Equations
from stordsl.targets.typesetting.formulas import Formulas, related
from stordsl.targets.typesetting.glossary import shown_variables
from stordsl.targets.typesetting.pieces import broken
from stordsl.targets.typesetting.symbols import Symbols

# The two read escapes within `\text` differently, so these stand outside it.
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "#%&_{}"},
    **{"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "|": r"\vert ", "·": r"{\cdot}"},
    **{"<": r"\lt ", ">": r"\gt ", "`": r"{\grave{}}", "$": r"\mathrm{S}\llap{/}"},
}
_LINE_WIDTH, _INDENT = 400.0, 20.0
_WIDEST_DEFAULT = 160.0


def as_markdown(model: ir.Model) -> str:
    equations = _equations(model)
    kinds: dict[str, Sequence[ir.Symbol]] = {
        "Parameters": [each for each in model.params if not each.derived],
        "Variables": shown_variables(model),
    }
    templates = environment().overlay("<%", "%>", "<<", ">>", "<#", "#>")
    return templates.get_template("latex/notebook.md.j2").render(
        model=model,
        parts=equations.parts(),
        symbols={kind: [_row(equations, each) for each in found] for kind, found in kinds.items()},
        aligned=_aligned,
        prose=prose,
    )


def as_formula(model: ir.Model) -> str:
    """All the equations, and nothing else."""
    blocks = (block for part in _equations(model).parts() for block in part.blocks.values())
    return f"$${_aligned(Block([each for block in blocks for each in block.equations]))}$$"


def prose(text: str) -> str:
    """On one line, with no sign that Markdown, HTML or a formula would act on."""
    # MathJax looks for dollars in the finished page, but not across an element's end.
    words = re.sub(r"[\\`*_\[\]<>&|~#]", lambda sign: f"&#{ord(sign[0])};", " ".join(text.split()))
    return words.replace("$", "<span>&#36;</span>")


def _equations(model: ir.Model) -> Equations:
    return Equations(model, Formulas(Symbols(model, _in_math)), relax=False)


def _in_math(text: str, font: str) -> str:
    letters = (letter if letter.isprintable() else " " for letter in text)
    runs = (("".join(run), is_sign) for is_sign, run in groupby(letters, _SIGNS.__contains__))
    parts = [
        "".join(map(_SIGNS.__getitem__, run)) if is_sign else rf"\text{font}{{{run}}}"
        for run, is_sign in runs
    ]
    return f"{{{''.join(parts)}}}"


def _aligned(block: Block) -> str:
    return "\\begin{aligned}\n" + " \\\\[3pt]\n".join(_lines(block)) + "\n\\end{aligned}"


def _lines(block: Block) -> Iterator[str]:
    for equation in block.equations:
        name = _in_math(equation.name, "sf") if equation.name else ""
        lines = broken(equation.body, _LINE_WIDTH, _INDENT)
        for at, line in enumerate(lines):
            start = r"& && \qquad" if at else rf"& {name} && \mathopen{{}}"
            span = equation.range.tex if line is lines[-1] else ""
            yield f"{start} {line.tex} && {span}".rstrip()


def _row(equations: Equations, declared: ir.Symbol) -> list[str]:
    symbol, default = equations.entry(declared), ""
    if isinstance(declared, ir.Param) and declared.maps_to:
        symbol = related(symbol, r"\in", equations.formulas.symbols.sets[declared.maps_to])
    if isinstance(declared, ir.Param) and declared.default:
        value, *more = broken(equations.formulas.of(declared.default), _WIDEST_DEFAULT, 0)
        default = "$" + value.tex.strip() + r" \dots" * bool(more) + "$"
    unit = "" if declared.unit in (None, NO_UNIT) else prose(str(declared.unit))
    return [f"${symbol.tex}$", f"`{declared.name}`", unit, default, prose(declared.description)]
