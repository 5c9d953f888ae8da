"""`plot-hull`: its regions against corners worked out by hand, and its picture."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import stordsl
from stordsl.language.library import bundled_specs
from stordsl.reports import hull
from stordsl.tasks.plotting import plot_hull
from tests.support import command, command_json, refusal, write

NUMBERS = "level_max=10 charge_max=8 eta_charge=0.5 eta_discharge=0.5"
# From a level of 8, charge c and discharge d keep it in range if -8 <= c/2 - 2d <= 2.
BASIC = [(0, 0), (4, 0), (7.2, 0.8), (3.2, 4.8), (0, 4)]
# The room is 4 for either alone, and they share the period: c/8 + d/5 <= 1.
TIGHT = [(0, 0), (4, 0), (4, 2.5), (1.6, 4), (0, 4)]


def plot(spec, settings=""):
    return plot_hull(stordsl.load(spec), settings.split())


def corners(region, scale=1):
    return sorted((round(a / scale, 6), round(b / scale, 6)) for a, b in region.corners)


def holds(region, point):
    ring = np.array(region.corners)
    along, towards = np.roll(ring, -1, axis=0) - ring, point - ring
    return (along[:, 0] * towards[:, 1] - along[:, 1] * towards[:, 0] >= -1e-6).all()


@pytest.mark.parametrize(
    ("spec", "start", "tight"),
    [
        ("BO", "level=8", "TO"),
        ("TO", "level_init=8", "TO"),
        ("storage Mine extends BO { replace initial level = 1 }", "level=8", "TightMine"),
    ],
)
def test_the_regions(spec, start, tight):
    found = plot(write("mine.stor", spec) if "{" in spec else spec, f"{NUMBERS} {start}")
    assert (corners(found.basic), corners(found.tight)) == (sorted(BASIC), sorted(TIGHT))
    assert (found.tight.formulation, found.notes) == (tight, ())
    assert np.ravel(found.runnable) == pytest.approx([0, 4, 0, 4])


@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_the_regions_follow_the_scale(scale):
    sizes = f"level_max={10 * scale} charge_max={8 * scale} level={8 * scale}"
    found = plot("TO", f"{NUMBERS} {sizes}")
    assert (corners(found.basic, scale), corners(found.tight, scale)) == (
        sorted(BASIC),
        sorted(TIGHT),
    )


def test_a_minimum_power_leaves_gaps():
    found = plot("PumpedHydro", "level=8 level_max=10 charge_min=3 discharge_min=4")
    assert found.runnable == ([(0, 0)], [(0, 0), (4, 8)])


def test_a_full_storage_cannot_charge_in_the_tight_form():
    found = plot("TO", f"{NUMBERS} level=10")
    assert corners(found.tight) == [(0, 0), (0, 5)]
    assert (6.4, 1.6) in corners(found.basic)
    assert "cuts off 100%" in hull.as_svg(found)


def test_made_up_sizes_leave_room_for_what_is_given():
    assert plot("TO", "level_min=50").notes[-1].endswith("level_max=100, charge_max=100, level=90")


def test_what_is_built_can_be_held():
    found = plot("Line", "capacity_built_max=10 capacity_built=4")
    assert corners(found.basic) == [(0, 0), (0, 4), (4, 0), (4, 4)]
    assert corners(found.tight) == [(0, 0), (0, 4), (4, 0)]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in ("TIR", "Line")))
        for name in (
            "BOX+" * (x.kind == "feature") + x.name for x in bundled_specs() if x.kind != "case"
        )
    ],
)
def test_every_storage_has_a_picture_with_no_numbers_given(name):
    found = plot(name)
    along, upward = map(np.ravel, found.runnable)
    assert min(along.max(), upward.max()) > 0
    ends = [*((end, 0) for end in along), *((0, end) for end in upward)]
    assert all(holds(found.tight, end) for end in ends)
    assert all(holds(found.basic, corner) for corner in found.tight.corners)
    assert "made up" in found.notes[-1]


@pytest.mark.parametrize(
    ("spec", "settings", "code"),
    [
        ("uc", "", "E812"),
        ("storage S { var x[t] >= 0 }", "", "E812"),
        ("storage S { var a[t] >= 0  var b[t] >= 0  exclusive a, b }", "", "E812"),
        ("TO", "charge_max=0", "E812"),
        ("TO", "level=[1,2]", "E812"),
        ("TO", "charge_max=[1,2]", "E812"),
        ("TI", "energy_built=5 level=6", "E812"),
    ],
)
def test_no_picture(spec, settings, code):
    [problem] = refusal(plot, write("s.stor", spec) if "{" in spec else spec, settings)
    assert problem.code == code


def test_the_command_draws_the_regions_to_scale():
    settings = [f"--set={each}" for each in f"{NUMBERS} level=8".split()]
    answer = command_json("plot-hull", "TO", "-o", "hull.svg", *settings)
    assert (answer["axes"], answer["numbers"]["level"]) == (["charge", "discharge"], 8)
    picture = ElementTree.parse("hull.svg")
    points = picture.find(".//*[@id='basic']").get("points").split()
    pixels = np.array([point.split(",") for point in points], float)
    offsets = (pixels - (pixels[:, 0].min(), pixels[:, 1].max())) * (1, -1)
    assert offsets * 7.2 / offsets.max() == pytest.approx(
        np.array(answer["basic"]["corners"]), abs=0.01
    )
    assert command("plot-hull", "TO", *settings).stdout == Path("hull.svg").read_text("utf-8")
    assert "E740" in command("plot-hull", "TO", "-o", "hull.png").stderr


TANK = """storage Tank {
  param size: kg  param power: MW  param start: kg = 0
  require 0 <= start <= size and power >= 0
  var mass[t]: kg >= 0, <= size  var fill[t]: MW >= 0  var burn[t]: MW >= 0  binary on[t]
  initial mass = start
  exclusive fill, burn
  param rate: kg/MWh = 19
  constraint balance[t]: mass[t] == mass[t-1] + rate * (fill[t] - 3 * burn[t]) * dt[t]
  constraint fills[t]: 0.2 * power * on[t] <= fill[t] <= power * on[t]
  constraint burns[t]: burn[t] <= power * (1 - on[t])
}"""


def test_a_made_up_store_is_large_enough_for_both_flows():
    found = plot(write("tank.stor", TANK))
    assert found.runnable[0][-1] == pytest.approx((2, 60 / 19))
    assert "fill cannot run" in plot("tank.stor", "size=10").notes[-1]


def test_a_corner_on_an_axis_lies_exactly_on_it():
    heat = """storage Heat {
      var heat[t] >= 0, <= 2000  var pump[t] >= 0  var out[t] >= 0  binary on[t]
      initial heat = 1000
      exclusive pump, out
      constraint balance[t]: heat[t] == 0.995 * heat[t-1] + 3 * pump[t] - out[t]
      constraint pumps[t]: 120 * on[t] <= pump[t] <= 400 * on[t]
      constraint outs[t]: out[t] <= 500 * (1 - on[t])
    }"""
    for start in range(900, 1100, 20):
        ends = np.abs(plot(write("heat.stor", heat), f"heat={start}").tight.corners)
        assert not ((ends > 0) & (ends < 1e-6)).any()
