"""Renders a model as a Python module for one modelling library."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from stordsl.binding.supplied import merge
from stordsl.data.dataset import Value
from stordsl.errors import Code, error, limits
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.language.ordering import reachable
from stordsl.lowering.core import lower
from stordsl.targets.protocol import Job, Target
from stordsl.targets.python import text
from stordsl.targets.python.inputs import Inputs, draft_of
from stordsl.targets.python.layout import laid_out
from stordsl.targets.python.names import Names
from stordsl.targets.python.printer import Printer, call
from stordsl.targets.python.pruning import pruned
from stordsl.targets.python.scalar import ScalarPrinter
from stordsl.targets.templating import environment


@dataclass(frozen=True)
class Library:
    name: str  # of its folder of templates
    imported: Collection[str]  # the names by which the model's code calls it
    attributes: Collection[str] = ()  # those that its models have already
    linear_sum: str = "sum"
    printer: Callable[[ir.Model, Names], Printer] | None = None  # if it takes no loops

    @property
    def target(self) -> Target:
        return Target(".py", takes_storages=True, write=self._write)

    def _write(self, job: Job) -> list[bytes]:
        supplied = merge(job.model, job.dataset)
        for note in supplied.notes:
            job.note(note)
        return [self.source(job.model, supplied.given, job.relax).encode()]

    def source(self, model: ir.Model, given: Mapping[str, Value], relax: bool = False) -> str:
        """`given` and `relax` become the module's defaults."""
        model = lower(model).model
        names = Names(model, self.imported, self.attributes)
        code = ScalarPrinter(model, names, self.linear_sum)
        template = environment().get_template(f"_python/{model.kind}.py.j2")
        rendered = template.render(
            folder=self.name,
            model=model,
            lets=_in_order_of_need(model),
            relax=relax,
            names=names,
            code=code,
            arrays=self.printer and self.printer(model, names),
            inputs=Inputs(code, given),
            text=text,
            call=call,
            limits=limits,
        )
        entry = "build" if model.kind == "case" else "add_storage"
        try:
            return laid_out(pruned(rendered, entry, names.disposable))
        except (RecursionError, MemoryError) as failure:
            message = f"an expression of '{model.name}' is too deep for Python to read"
            raise error(
                Code.TOO_DEEP_FOR_PYTHON, message, "name parts of it with 'let'", model.at
            ) from failure


def _in_order_of_need(model: ir.Model) -> list[ir.Let]:
    """A let that an `initial` reads stands before those that may read that `initial`."""
    initials = (variable.initial for variable in model.variables if variable.initial)
    early = reachable(draft_of(model), {ref.name for x in initials for ref in e.references(x)})
    return sorted(model.lets, key=lambda let: let.name not in early)
