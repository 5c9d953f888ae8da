"""Rolls over a study, with its forecasts."""

from __future__ import annotations

from dataclasses import replace

from stordsl.binding.bind import bind
from stordsl.data.dataset import Dataset
from stordsl.data.reading import read_alongside
from stordsl.errors import Code, error
from stordsl.ir.model import Model
from stordsl.solving.methods.rolling.run import roll
from stordsl.solving.methods.rolling.steps import Rolling
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study, one_or_many


def roll_study(
    study: Study, how: Rolling, forecast: object, options: Options, explain: bool
) -> Outcome:
    """`forecast` is data, or what `read_forecast` made of it."""
    instance = study.instance
    if not one_or_many(forecast):
        return roll(instance, how, options, explain)
    if not isinstance(forecast, Dataset):
        forecast = read_forecast(study.declared, study.dataset, forecast)
    believed = replace(study.dataset, given=(*study.dataset.given, *forecast.given))
    inputs = (replace(each, name=f"{each.name} (forecast)") for each in forecast.inputs)
    notes = (f"in the forecast, {note}" for note in forecast.notes)
    instance = replace(
        instance, inputs=(*instance.inputs, *inputs), notes=(*instance.notes, *notes)
    )
    return roll(instance, replace(how, believed=bind(study.model, believed)), options, explain)


def read_forecast(declared: Model, true: Dataset, forecast: object) -> Dataset:
    """The forecasts' values alone, on the periods of the true data."""
    found = read_alongside(declared, true, forecast)
    given = tuple(each for each in found.given if each.name in declared.symbols)
    for each in (each for each in given if each.name in found.varying - true.varying):
        message = f"'{each.name}' has a series as its forecast, but one true value"
        raise error(Code.CANNOT_ROLL, message, "give its true values as a series too", each.at)
    return replace(found, given=given)
