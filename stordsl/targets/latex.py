"""A storage or a case as a paper would print it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from stordsl.errors import listed
from stordsl.targets.protocol import Job, Target
from stordsl.targets.templating import environment
from stordsl.targets.typesetting import text
from stordsl.targets.typesetting.equations import Equations
from stordsl.targets.typesetting.formulas import Formulas
from stordsl.targets.typesetting.glossary import Glossary
from stordsl.targets.typesetting.symbols import Symbols


def write(job: Job) -> Iterable[bytes]:
    model = job.model
    equations = Equations(model, Formulas(Symbols(model)), job.relax)
    parts = equations.parts()
    # LaTeX is full of braces, so its templates use angle brackets.
    templates = environment().overlay("<%", "%>", "<<", ">>", "<#", "#>")
    document = templates.get_template("latex/document.tex.j2").render(
        model=model,
        relaxed=any(
            v.domain != "continuous" and not model.is_integer(v, job.relax) for v in model.variables
        ),
        parts=parts,
        glossary=Glossary(model, equations),
        label=re.sub("[^a-zA-Z0-9]+", "-", model.name)[:40],
        prose=text.prose,
        breakable=text.breakable,
    )
    if lacking := sorted(set(re.findall(r"\\codepoint\{([0-9A-F]+)\}", document))):
        letters = listed(f"U+{code}" for code in lacking)
        job.note(f"pdflatex has no letter for {letters}, so the document shows these code points")
    if job.dataset.given:
        job.note("the document shows the spec's defaults, not the data that was given")
    return [document.encode()]


TARGET = Target(".tex", takes_storages=True, write=write)
