"""Rolls over a study, with its forecasts."""

from __future__ import annotations

from dataclasses import replace

from stordsl.binding.bind import bind
from stordsl.data.dataset import Dataset
from stordsl.data.reading import read
from stordsl.solving.methods.rolling.run import roll
from stordsl.solving.methods.rolling.steps import Rolling
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study, one_or_many


def roll_study(
    study: Study, how: Rolling, forecast: object, options: Options, explain: bool
) -> Outcome:
    instance = study.instance
    if one_or_many(forecast):
        found = read_forecast(study, forecast)
        given = (*study.dataset.given, *found.given)
        how = replace(how, believed=bind(study.model, replace(study.dataset, given=given)))
    return roll(instance, how, options, explain)


def read_forecast(study: Study, forecast: object) -> Dataset:
    """The forecasts alone, on the study's periods."""
    return forecast if isinstance(forecast, Dataset) else read(study.model, forecast)
