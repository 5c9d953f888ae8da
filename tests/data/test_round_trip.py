"""A series in any mix of layout, order, zone and container reads back the same."""

import csv
import gzip
import io
import json
import random
import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from stordsl.data.reading import read
from stordsl.errors import StorError
from tests.data.support import MODEL, workbook, write

ZONES = ["UTC", "Europe/Berlin", "America/Chicago", "Australia/Sydney"]
# Two ordinary days, and the eves of clock changes.
DAYS = ["2024-01-20", "2024-07-20", "2024-03-30", "2024-10-26", "2024-03-09", "2024-11-02"]
SEEDS = [*range(25), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(25, 300))]
TOLD = ["offset", "unix", "header", "option"]


def stamps(moments, step, zone, how, ends):
    """The time columns' headers, their cells for each period, and the argument's options."""
    local = [(moment + step * ends).astimezone(zone) for moment in moments]
    name = "Interval End" if ends else "time"
    if how == "offset":
        return [name], [[moment.isoformat()] for moment in local], ""
    if how == "unix":
        return [f"{name} (s)"], [[int(moment.timestamp())] for moment in local], ""
    if how == "header":
        return [f"{name} ({zone.key})"], [[f"{moment:%d.%m.%Y %H:%M}"] for moment in local], ""
    cells = [[f"{moment:%Y-%m-%d}", f"{moment:%H:%M}"] for moment in local]
    return ["date", name], cells, f"{{zone={zone.key}}}" * (how == "option")


def packed(rng, name, header, rows):
    kind = rng.choice(
        ["csv", "csv", "gzip", "zip", "json", "pattern", *["xlsx"] * (len(rows) < 40)]
    )

    def text(part):
        out = io.StringIO()
        titles, footer = (
            rng.choice([[], [["Export"], []]]),
            rng.choice([[], [[], ["End of report"]]]),
        )
        csv.writer(out, delimiter=rng.choice(",;\t")).writerows([*titles, header, *part, *footer])
        return out.getvalue()

    if kind == "json":
        return write(f"{name}.json", json.dumps([dict(zip(header, r, strict=True)) for r in rows]))
    if kind == "xlsx":
        return workbook(f"{name}.xlsx", Data=[header, *rows])
    if kind == "gzip":
        return write(f"{name}.gz", gzip.compress(text(rows).encode()))
    if kind == "zip":
        with zipfile.ZipFile(f"{name}.zip", "w") as archive:
            archive.writestr("data.csv", text(rows))
        return f"{name}.zip"
    if kind == "pattern":
        write(f"{name}-1.csv", text(rows[:12]))
        write(f"{name}-2.csv", text(rows[12:]))
        return f"{name}-*.csv"
    return write(f"{name}.csv", text(rows))


def saved(rng, name, start, count, minutes, hows):
    """The argument for a new file, and its values: each is its period's start, in hours."""
    step, how = timedelta(minutes=minutes), rng.choice(hows)
    moments = [start + step * n for n in range(count)]
    numbers = [moment.timestamp() / 3600 % 9000 for moment in moments]
    header, cells, options = stamps(
        moments, step, ZoneInfo(rng.choice(ZONES)), how, rng.random() < 0.3
    )
    nodes = rng.choice([["a"], ["a", "b"]])
    rows = [
        [*time, node, number if node == "a" else -1.5]
        for time, number in zip(cells, numbers, strict=True)
        for node in nodes
    ]
    order = rng.choice(["oldest", "newest", "node", "shuffled"])
    if order == "newest":
        rows.reverse()
    elif order == "node":
        rows.sort(key=lambda row: row[-2])
    elif order == "shuffled" and len({tuple(time) for time in cells}) == count:
        rng.shuffle(rows)  # an hour that comes twice is told only by the order
    file = packed(rng, name, [*header, "node", "spot"], rows)
    return f"{name}={file}#spot{'[node=a]' * (len(nodes) > 1)}{options}", numbers


def some_start(rng):
    day = datetime.fromisoformat(rng.choice(DAYS)).replace(tzinfo=UTC)
    return day + timedelta(hours=rng.randrange(12, 22))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_series_reads_back_the_same(seed):
    rng = random.Random(seed)
    minutes = rng.choice([60, 30, 15])
    count = rng.randrange(24, 30) * 60 // minutes
    argument, numbers = saved(rng, "price", some_start(rng), count, minutes, [*TOLD, "untold"])
    dataset = read(MODEL, argument)
    assert dataset.given[0].value.tolist() == numbers
    assert set(dataset.timeline.hours.tolist()) == {minutes / 60}


@pytest.mark.parametrize("seed", SEEDS)
def test_two_series_pair_at_the_same_instants_or_say_so(seed):
    rng = random.Random(seed)
    start, hows = some_start(rng), rng.choice([TOLD, [*TOLD, "untold", "untold"]])
    later = start + timedelta(hours=rng.choice([0, 0, 1, 5, 20]))
    one, _ = saved(rng, "price", start, 26, 60, TOLD)
    other, _ = saved(rng, "inflow", later, rng.choice([26, 30]), 60, hows)
    try:
        dataset = read(MODEL, [one, other])
    except StorError as fault:
        assert hows != TOLD and "share no period" in str(fault)
        return
    price, inflow = (given.value.tolist() for given in dataset.given)
    notes = " ".join(dataset.notes)
    if price != inflow:
        assert "paired in order" in notes or (hows != TOLD and "tells its time zone" in notes)
    if "paired in order" not in notes and len(price) < 26:
        assert "cut to" in notes
