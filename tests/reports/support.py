"""Cases and processes for the tests of result files and sweeps."""

import csv
import json
import random
import subprocess
import time
from contextlib import contextmanager

import psutil

from tests.support import STORDSL

MEMBERS = [
    "=1+1",
    "+x",
    "-x",
    "@x",
    "#N/A",
    'a,"b"',
    "</script><script>window.ran=1</script>",
    '<a href="x">link</a><b>&amp;</b>',
    "__proto__",
    "Zürich",
    "2",
    "1",
]

# Every shape of value: with and without t, with up to two indices, and one that has a gap.
SHAPES = """
case shapes "=1+1 </script><!-- <img src=x onerror='window.ran=1'>" {
  index s "<i>units</i>"
  index z = ["east", "west"]
  param price[t]: EUR/MWh = [-30, -20, 50]
  use fleet[s] = BO { level_max = 1 / 3, charge_max = 1 / 7, eta_charge = 0.3 }
  var share[s,z,t]: MW >= 0 "<b>bold</b>"
  var size[z,s]: MW >= 0.1 + 0.2
  var fee: EUR >= 1 / 3
  let rise[s,t] = fleet.charge[s,t] - fleet.charge[s,t-1]
  let total = sum(z, s: size[z,s])
  param rent: EUR/MW = 1
  constraint split[s,t]: sum(z: share[s,z,t]) == fleet.charge[s,t]
  constraint cap: fee >= 2 / 3
  minimize cost: fee + rent * total
    + sum(s, t: price[t] * (fleet.charge[s,t] - fleet.discharge[s,t]) * dt[t])
}
"""

MONTHS = """
  index m  index s = ["a", "b"]
  param dt[t]: h = 12
  param month[t] in m = calendar("month", "2025-01-31")
  param load[t]: kW = [5, 2, 3]
  var peak[m,s]: kW
  constraint highest[s,t]: peak[month[t],s] >= position(s) * load[t]
  minimize c: sum(m, s: peak[m,s])
"""


def hard_case():
    """A market split. It has a schedule at once, and no proof for hours unless `weight` is 0."""
    draw = random.Random(1)
    shares = [[draw.randrange(100) for _ in range(60)] for _ in range(7)]
    return f"""
    case split {{
      index k = {json.dumps([f"k{n}" for n in range(7)])}
      index j = {json.dumps([f"j{n}" for n in range(60)])}
      param share[k,j] = {shares}
      param half[k] = {[sum(row) // 2 for row in shares]}
      param weight = 1
      param base = 0
      binary pick[j]
      var over[k] >= 0
      var under[k] >= 0
      constraint even[k]: sum(j: share[k,j] * pick[j]) + under[k] - over[k] == half[k]
      minimize miss: base + weight * sum(k: over[k] + under[k])
    }}
    """


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@contextmanager
def started(*arguments, **options):
    """The command in a process of its own, which does not outlive the block."""
    command = [*STORDSL, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with psutil.Popen(command, text=True, **pipes) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def is_solving(process):
    """Far more work than starting up takes."""
    return process.cpu_times().user > 2
