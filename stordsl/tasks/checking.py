"""Checks a spec as far as its data reaches."""

from __future__ import annotations

from dataclasses import dataclass, field

from stordsl.binding.bind import bind
from stordsl.data.dataset import Dataset, Input
from stordsl.errors import Code, Problem, StorError
from stordsl.ir.model import Model
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.scaling import Scaling, scaling_of, tiny_coefficient_notes
from stordsl.solving.backends.highs import load
from stordsl.solving.diagnosis.explain import explain_infeasible
from stordsl.solving.diagnosis.iis import plain_conflict
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study


@dataclass(frozen=True)
class Checked:
    model: Model
    matrix: Matrix | None = None  # of a case that has its data
    lacking: tuple[Problem, ...] = ()  # the data that it still needs
    dataset: Dataset = field(default_factory=Dataset)

    @property
    def inputs(self) -> tuple[Input, ...]:
        return self.dataset.inputs

    @property
    def notes(self) -> tuple[str, ...]:
        if self.matrix is None:
            return (*self.model.notes, *self.dataset.notes)
        notes = (*self.matrix.instance.notes, *self.matrix.notes)
        # Scaling takes as long as building, so it waits until something looks amiss without it.
        if tiny_coefficient_notes(self.matrix, Scaling.none(self.matrix)):
            notes += tiny_coefficient_notes(self.matrix, scaling_of(self.matrix))
        if plain_conflict(self.matrix) and plain_conflict(
            scaling_of(self.matrix).apply(self.matrix)
        ):
            culprits = explain_infeasible(self.matrix, Options()).culprits
            needs = " and ".join(each.text for each in culprits)
            notes += (f"the case is infeasible: {culprits[0].entry} needs {needs}",)
        return notes


def check_study(study: Study, relax: bool) -> Checked:
    model, dataset = study.model, study.dataset
    try:
        instance = bind(model, dataset)
    except StorError as failure:
        faults = [each for each in failure.problems if each.code != Code.NO_VALUE.text]
        if faults and not study.data:
            raise StorError(*faults) from None
        # A case may wait for its tables. One that lacks only an argument of a `use` is at fault.
        uses = {unit.at for unit in model.storage_units}
        waits = not study.data and any(each.at not in uses for each in failure.problems)
        if faults or not (waits or model.kind == "storage"):
            raise
        return Checked(model, None, failure.problems if model.kind == "case" else (), dataset)
    if model.kind == "storage":
        return Checked(model, dataset=dataset)
    matrix = build_matrix(instance, relax)
    load(matrix)
    return Checked(model, matrix, dataset=dataset)
