"""The spec that `load` returns, which a notebook shows as typeset equations."""

from __future__ import annotations

import textwrap
from dataclasses import fields
from functools import lru_cache

from stordsl.language.compiler import compile_spec
from stordsl.language.printer import show
from stordsl.language.syntax import Spec


class TypesetSpec(Spec):
    def _repr_markdown_(self) -> str:
        from stordsl.targets.typesetting.markdown import as_markdown

        if self.kind == "feature":  # its names get their meaning only from a base
            return textwrap.indent(show(self), "    ")
        return as_markdown(compile_spec(self))

    def _repr_latex_(self) -> str | None:
        from stordsl.targets.typesetting.markdown import as_formula

        return None if self.kind == "feature" else as_formula(compile_spec(self))


@lru_cache(maxsize=64)  # the compiler knows a spec by its identity, and so need not start anew
def typeset(spec: Spec) -> Spec:
    if isinstance(spec, TypesetSpec):
        return spec
    return TypesetSpec(**{each.name: getattr(spec, each.name) for each in fields(spec)})
