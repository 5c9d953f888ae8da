"""A case with a param of each shape, and short ways to read data for it."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from stordsl.data.reading import read
from stordsl.errors import StorError
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text

SPEC = """
case grid {
  index b = ["north", "south"]
  index g = ["coal"]
  param price[t]: EUR/MWh = 1
  param inflow[t]: MW = 0
  param demand[b,t]: MW = 0
  param available[g,t] = 1
  param bus[g] in b = ["north"]
  param power[g]: MW = 1
  param share[g,b] = 1
  param reserve: MW = 0
  let twice = 2 * reserve
  use battery = TO { level_max = 4, charge_max = 1 }
  minimize cost: sum(t: price[t] * battery.charge[t] * dt[t])
}
"""
MODEL = compile_spec(spec_from_text(SPEC))


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def values(data=None, *settings):
    return {given.name: plain(given.value) for given in read(MODEL, data, settings).given}


def refusal(data=None, *settings):
    with pytest.raises(StorError) as caught:
        read(MODEL, data, settings)
    return caught.value.problems[0]


def write(name, content):
    with open(name, "wb") as file:  # noqa: PTH123
        file.write(content.encode() if isinstance(content, str) else content)
    return name


def price(content, column=""):
    """The `--data` argument for a column of a new file."""
    return f"price={write('p.csv', content)}" + (f"#{column}" if column else "")


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def moments(start, count, minutes=60):
    return [datetime.fromisoformat(start) + timedelta(minutes=minutes * k) for k in range(count)]
