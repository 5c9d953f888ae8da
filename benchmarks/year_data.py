"""The data of the jobs in peers/year.stor: real prices, with a made-up sun and load."""

import json
import math
import random
from datetime import datetime, timedelta
from pathlib import Path

from stordsl.tasks.study import Study

SEED = 1


def write_data(series: str, folder: Path) -> dict[str, Path]:
    """A file for each job. `series` is FILE#COLUMN, a year of hourly prices."""
    price = Study("arbitrage", data=[f"price={series}"]).instance.params["price"].tolist()
    hours = {"price": price, "sun": sunshine(len(price))}
    quarters = {name: [x for x in hourly for _ in range(4)] for name, hourly in hours.items()}
    times = [datetime(2024, 1, 1) + timedelta(minutes=15 * at) for at in range(4 * len(price))]
    site = {"dt": 0.25, "load": load(times), "month": [each.month for each in times]}
    jobs = {
        "year_sizing": hours,
        "year_stacking": hours,
        "year_site": quarters | site,
        "arbitrage": {"price": quarters["price"], "dt": 0.25},
    }
    for job, data in jobs.items():
        (folder / f"{job}.json").write_text(json.dumps(data))
    return {job: folder / f"{job}.json" for job in jobs}


def sunshine(hours: int) -> list[float]:
    rng = random.Random(SEED)
    clear = [rng.uniform(0.3, 1) for _ in range(366)]
    shares = []
    for hour in range(hours):
        day, clock = divmod(hour, 24)
        height = max(0, math.sin(math.pi * (clock - 5.5) / 14)) if 5 < clock < 20 else 0
        season = 0.62 - 0.35 * math.cos(2 * math.pi * (day + 10) / 366)
        shares.append(round(height * clear[day] * season, 3))
    return shares


def load(times: list[datetime]) -> list[float]:
    rng = random.Random(SEED + 1)
    usual = [1.1 if each.weekday() < 5 and 7 <= each.hour < 18 else 0.45 for each in times]
    return [round(each * rng.uniform(0.75, 1.25), 3) for each in usual]
