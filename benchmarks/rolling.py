"""A year rolled 36 hours ahead and kept 24, beside PyPSA, and ten years beside one.

python benchmarks/rolling.py "PRICES.csv#COLUMN"

The prices are a year of hours. stordsl solves each step's MIP, and is timed as a whole process.
PyPSA solves an LP. It is timed on 20 steps, without its start, and scaled to the year.
"""

import json
import sys
import tempfile
from math import ceil
from pathlib import Path

from measure import print_ratios, print_table, python, run, side_by_side, stordsl

from stordsl.tasks.study import Study

PEER_STEPS = 20
ROLL = ("--ahead", "36h", "--keep", "24h")
# All that a step must carry over: a day's cycles, a day's peak, a budget, a ramp and an end level.
LINKED = """
case linked extends arbitrage {
  index d
  param day[t] in d = calendar("day")
  param fee: EUR/MW = 5
  var peak[d]: MW >= 0
  constraint highest[t]: battery.charge[t] <= peak[day[t]]
  constraint cycles[d]: sum(t where day[t] == d: battery.drawn[t]) <= 30
  constraint wear: sum(t: battery.drawn[t]) <= sum(t: 0.1 * battery.charge_max * dt[t])
  constraint ramp[t] where t < last: battery.discharge[t+1] - battery.discharge[t] <= 8
  constraint refill: battery.level[last] >= 10
  add profit: -sum(d: fee * peak[d])
}
"""


def main(source: str) -> None:
    prices = Study("arbitrage", data=f"price={source}").instance.params["price"].tolist()
    with tempfile.TemporaryDirectory() as folder:

        def written(name: str, text: str) -> Path:
            (path := Path(folder, name)).write_text(text)
            return path

        plain, linked = {}, {}
        for name, years in (("one year", 1), ("ten years", 10)):
            true = written(f"{years}.json", json.dumps({"price": prices * years}))
            yesterday = (prices[:24] + prices * years)[:-24]
            believed = written(f"{years}-forecast.json", json.dumps({"price": yesterday}))
            plain[name] = stordsl("solve", "arbitrage", "--data", true, *ROLL)
            case = written("linked.stor", LINKED)
            linked[name] = stordsl("solve", case, "--data", true, "--forecast", believed, *ROLL)
        runs = side_by_side(plain, repeats=2)
        print_ratios("arbitrage", runs, "one year")
        print_ratios("linked, with a forecast", side_by_side(linked, repeats=1), "one year")
        peer = Path(__file__).parent / "peers" / "rolling_pypsa.py"
        step = float(run(python(peer, Path(folder, "1.json"), str(PEER_STEPS))).output.split()[-1])
    steps, ours = ceil(len(prices) / 24), runs["one year"].cpu_seconds
    rows = [
        [name, f"{seconds:.1f}", f"{1000 * seconds / steps:.1f}", f"{seconds / ours:.0f}"]
        for name, seconds in (("stordsl", ours), (f"PyPSA, from {PEER_STEPS} steps", step * steps))
    ]
    print_table([f"{steps} steps", "CPU seconds", "ms a step", "CPU ratio"], rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(sys.argv[1])
