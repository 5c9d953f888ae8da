"""Options that commands take together. A command has one parameter for each group."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple

from stordsl.cli import options

if TYPE_CHECKING:
    from stordsl.tasks.study import Study


class DataOptions(NamedTuple):
    settings: options.Settings = None
    data: options.Data = None
    start: options.From = None
    end: options.To = None
    align: options.Align = "time"

    def study(self, spec: str, storage: list[str] | None = None) -> "Study":
        from stordsl.data.dataset import Selection
        from stordsl.tasks.study import Study

        selection = Selection(self.start, self.end, self.align)
        return Study(spec, storage, self.data, self.settings or (), selection)


class MethodOptions(NamedTuple):
    """Their names are those that `Method.given` takes."""

    relax: options.Relax = False
    repair: options.Repair = False
    window: options.Window = None
    method: options.Method = "auto"
    ahead: options.Ahead = None
    keep: options.Keep = None
    forecast: options.Forecast = None
    backend: options.Backend = "highs"
    solver: options.Solver = "highs"
    gap: options.Gap = 1e-4
    time_limit: options.TimeLimit = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer each group's options in place of its keyword-only parameter."""
    groups: dict[str, Any] = {}
    shown: list[inspect.Parameter] = []
    for each in inspect.signature(command).parameters.values():
        if (group := each.annotation) in (DataOptions, MethodOptions):
            groups[each.name] = group
            shown += (
                each.replace(name=name, annotation=group.__annotations__[name], default=default)
                for name, default in group._field_defaults.items()
            )
        else:
            shown.append(each)

    @wraps(command)
    def flat(**given: Any) -> None:
        filled = {name: group(*map(given.pop, group._fields)) for name, group in groups.items()}
        command(**given, **filled)

    vars(flat)["__signature__"] = inspect.Signature(shown)
    return flat
