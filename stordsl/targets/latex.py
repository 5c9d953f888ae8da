"""A storage or a case as a paper would print it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from stordsl.binding.supplied import merge
from stordsl.errors import listed
from stordsl.ir.expressions import TIME, Expr, ListOf, Number
from stordsl.ir.model import Model
from stordsl.targets.protocol import Job, Target
from stordsl.targets.templating import environment
from stordsl.targets.typesetting import text
from stordsl.targets.typesetting.equations import Equations
from stordsl.targets.typesetting.formulas import Formulas
from stordsl.targets.typesetting.glossary import Glossary
from stordsl.targets.typesetting.symbols import Symbols


def write(job: Job) -> Iterable[bytes]:
    model = _with_data(job)
    equations = Equations(model, Formulas(Symbols(model)), job.relax)
    # LaTeX is full of braces, so its templates use angle brackets.
    templates = environment().overlay("<%", "%>", "<<", ">>", "<#", "#>")
    document = templates.get_template("latex/document.tex.j2").render(
        model=model,
        relaxed=job.relax,
        parts=equations.parts(),
        glossary=Glossary(model, equations),
        label=re.sub("[^a-zA-Z0-9]+", "-", model.name)[:40],
        prose=text.prose,
        breakable=text.breakable,
    )
    if lacking := sorted(set(re.findall(r"\\codepoint\{([0-9A-F]+)\}", document))):
        letters = listed(f"U+{code}" for code in lacking)
        job.note(f"pdflatex has no letter for {letters}, so the document shows these code points")
    return [document.encode()]


def _with_data(job: Job) -> Model:
    """A number or a series that data gives takes the place of the default."""
    supplied = merge(job.model, job.dataset)
    shown: dict[str, Expr] = {}
    for param in job.model.params:
        value = supplied.given.get(param.name)
        if isinstance(value, float | int):
            shown[param.name] = Number(value)
        elif value is not None and param.indices == (TIME,) and not param.maps_to:
            shown[param.name] = ListOf(tuple(map(Number, np.asarray(value).tolist())), TIME)
    for note in supplied.notes:
        job.note(note)
    if left_out := [name for name in supplied.given if name not in shown]:
        job.note(f"for {listed(left_out)} the document shows what the spec says, not the data")
    params = (replace(x, default=shown.get(x.name, x.default)) for x in job.model.params)
    return replace(job.model, params=tuple(params))


TARGET = Target(".tex", takes_storages=True, write=write)
