"""Renders a model as a Python module for one modelling library."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from stordsl.binding.instance import Instance
from stordsl.binding.supplied import merge
from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.language.ordering import reachable
from stordsl.lowering.core import Core, lower
from stordsl.targets.protocol import Job, Target
from stordsl.targets.python import text
from stordsl.targets.python.clocks import packed, reads_timestamps, with_clocks_as_params
from stordsl.targets.python.coefficients import size_checks
from stordsl.targets.python.inputs import Inputs
from stordsl.targets.python.layout import laid_out
from stordsl.targets.python.linker import linked, names_read
from stordsl.targets.python.mutable import Mutable, with_mutable
from stordsl.targets.python.names import Names
from stordsl.targets.python.printer import Printer, call
from stordsl.targets.python.requirements import broken, complaint
from stordsl.targets.python.rows import RowPrinter
from stordsl.targets.python.steps import Plan, draft_of
from stordsl.targets.templating import environment


def module_data(instance: Instance) -> dict[str, Any]:
    """The data with which the `build` of a module without any gives this instance."""
    starts = instance.period_starts if reads_timestamps(instance.model) else None
    return {**instance.given, TIME: starts}


@dataclass(frozen=True)
class Library:
    name: str  # of its folder of templates
    imported: Collection[str]  # the names by which the model's code calls it
    attributes: Collection[str] = ()  # those that its models have already
    linear_sum: str = "sum"
    printer: Callable[[Core, Names], Printer] | None = None  # if it takes no loops
    has_mutable_params: bool = False

    @property
    def target(self) -> Target:
        return Target(".py", takes_storages=True, write=self._write)

    def _write(self, job: Job) -> list[bytes]:
        if job.mutable and not self.has_mutable_params:
            message = f"a {self.name} model has no mutable params"
            raise error(Code.CANNOT_BE_MUTABLE, message, "use --target pyomo, or build it again")
        supplied, timeline = merge(job.model, job.dataset), job.dataset.timeline
        given: dict[str, Any] = dict(supplied.given)
        starts = timeline.starts if timeline and job.model.kind == "case" else None
        if starts is not None and reads_timestamps(job.model):
            given[TIME] = packed(starts)
        source = self.source(job.model, given, job.relax, job.mutable)
        for note in (*job.model.notes, *supplied.notes):
            job.note(note)
        return [source.encode()]

    def source(
        self,
        model: ir.Model,
        given: Mapping[str, Any],
        relax: bool = False,
        mutable: Collection[str] = (),
    ) -> str:
        """`given` and `relax` become the module's defaults."""
        try:
            model, changing = with_mutable(with_clocks_as_params(model), mutable)
            body = laid_out(self._body(lower(model), given, relax, changing))
            frame = environment().get_template("_python/module.py.j2")
            parts = {"folder": self.name, "model": model, "text": text, "body": body}
            needs = linked(frame.render(parts, imports="", helpers=""), self.name)
        except (RecursionError, MemoryError) as failure:
            message = f"an expression of '{model.name}' is too deep for Python to read"
            raise error(
                Code.TOO_DEEP_FOR_PYTHON, message, "name parts of it with 'let'", model.at
            ) from failure
        return frame.render(parts, imports=needs.imports, helpers=needs.helpers)

    def _body(self, core: Core, given: Mapping[str, Any], relax: bool, mutable: Mutable) -> str:
        """The model's own code. A local such as `last` is defined once something reads it."""
        model = core.model
        names, plan = Names(model, self.imported, self.attributes), Plan(model)
        template = environment().get_template(f"_python/{model.kind}.py.j2")
        context = {
            **{"folder": self.name, "model": model, "relax": relax, "mutable": mutable},
            **{"names": names, "plan": plan, "lets": _in_order_of_need(model)},
            **{"text": text, "call": call, "broken": broken, "complaint": complaint},
            "size_checks": [] if self.printer else size_checks(core),
        }
        while True:
            code = RowPrinter(core, names, self.linear_sum, mutable.names)
            arrays = self.printer and self.printer(core, names)
            inputs = Inputs(code, plan, given)
            rendered = template.render(context, code=code, arrays=arrays, inputs=inputs)
            if not names.learn(names_read(rendered)):
                return rendered


def _in_order_of_need(model: ir.Model) -> list[ir.Let]:
    """A let that an `initial` reads stands before those that may read that `initial`."""
    initials = (variable.initial for variable in model.variables if variable.initial)
    early = reachable(draft_of(model), {ref.name for x in initials for ref in e.references(x)})
    return sorted(model.lets, key=lambda let: let.name not in early)
