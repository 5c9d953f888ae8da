"""What `check` prints."""

from __future__ import annotations

from typing import Any

from stordsl.reports.inputs import input_lines, inputs_of
from stordsl.reports.layout import table
from stordsl.tasks.checking import Checked


def as_dict(checked: Checked) -> dict[str, Any]:
    sizes = ("rows", "columns", "nonzeros")
    answer = {size: getattr(checked.matrix, size, None) for size in sizes}
    inputs = inputs_of(checked.inputs)
    return answer | ({"inputs": inputs} if inputs else {})


def as_text(checked: Checked) -> str:
    model, matrix = checked.model, checked.matrix
    declared = {
        "params": sum(not each.derived for each in model.params) - 1,  # `dt` is always there
        "variables": sum(not each.part_of for each in model.variables),
        "constraints": sum(x.part_of in ("", x.name) for x in model.constraints),
    }
    lines = [("declares", ", ".join(f"{count} {what}" for what, count in declared.items()))]
    if matrix:
        members = (
            f"{len(names):,} in '{index}'" for index, names in matrix.instance.members.items()
        )
        columns = f"{matrix.columns:,} columns ({int(matrix.integer.sum()):,} integer)"
        lines += [
            ("data", ", ".join([f"{matrix.instance.periods:,} periods", *members])),
            ("size", f"{matrix.rows:,} rows, {columns}, {matrix.nonzeros:,} nonzeros"),
        ]
    lines += input_lines(checked.inputs)
    lines += [("needs data", problem.message) for problem in checked.lacking]
    return f"{model.kind} {model.name}: no errors\n{table(lines, left=2)}"
