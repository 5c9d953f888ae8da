"""The page in headless Chromium, asked by a script that is added to a copy of it."""

import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stordsl
from tests.reports.support import MEMBERS, MONTHS
from tests.support import solve

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), ""
)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--user-data-dir=profile",
    "--window-size=1300,1000",
    "--virtual-time-budget=10000",
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
WATCH = """<script>
const faults = [];
addEventListener("error", (event) => faults.push(event.message));
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
</script>"""
PROBE = """<script>
const all = (query) => [...document.querySelectorAll(query)];
const texts = (query) => all(query).map((each) => each.textContent);
const press = (title) => all("button").find((each) => each.title === title).click();
const choose = (label, text) => {
  const select = all("label").find((each) => each.textContent.startsWith(label)).lastChild;
  select.selectedIndex = [...select.options].findIndex((each) => each.textContent === text);
  select.dispatchEvent(new Event("change"));
};
const graphs = () => all(".js-plotly-plot");
(async () => { const found = {}; QUESTIONS; return found; })()
  .catch((fault) => faults.push(String(fault)))
  .then((found) => setTimeout(() => {
    faults.push(...performance.getEntriesByType("resource").map((each) => each.name));
    document.body.replaceChildren(element("samp", {}, JSON.stringify([found, faults])));
  }, 100));
</script>"""

pytestmark = pytest.mark.skipif(not BROWSER, reason="Chromium is not on the PATH")


def ask(answer, questions):
    """What the questions put into `found`. The page must raise no error and request nothing."""
    answer.save("page.html")
    page = Path("page.html").read_text(encoding="utf-8").replace("<style>", f"{WATCH}<style>", 1)
    copy = Path("copy.html").resolve()
    copy.write_text(page + PROBE.replace("QUESTIONS", questions), encoding="utf-8")
    command = [BROWSER, *FLAGS, "--dump-dom", copy.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180).stdout
    found, faults = json.loads(html.unescape(re.search("<samp>(.*)</samp>", dom, re.S)[1]))
    assert faults == []
    return found


def figures(text):
    header, *rows = csv.reader(io.StringIO(text))
    return header, [[*row[:2], *(cell and float(cell) for cell in row[2:])] for row in rows]


def test_a_fleet_with_awkward_names(shapes):
    members = json.dumps(MEMBERS).replace("<", r"\u003c")
    found = ask(
        shapes,
        f"""
        found.summed = texts(".legend button");
        found.sum = graphs()[0].data[0].y;
        found.members = [];
        for (const member of {members}) {{
          choose("<i>units</i>", member);
          found.members.push(texts(".legend button")[0]);
          if (all("body a, body b, body img").length) faults.push(member);
        }}
        choose("Also plot", "rise");
        found.titles = texts(".legend strong");
        found.description = texts(".description")[0];
        found.ran = window.ran ?? false;
        found.csv = values.csv();
        found.paged = [];
        for (let page = 0; page < 40; page++) {{
          found.paged.push(...all("#tables th").map((th) => th.firstChild.textContent));
          press("Next columns");
          press("Next rows");
        }}
        """,
    )
    assert found["summed"] == [
        "fleet.level, sum of 12",
        "fleet.charge, sum of 12 ↓",
        "fleet.discharge, sum of 12",
        "price",
    ]
    levels = np.sum(list(shapes.values["fleet.level"].values()), axis=0)
    assert found["sum"] == pytest.approx([0, *levels])
    frame = shapes.to_pandas()
    assert found["members"] == [name for name in frame if name.startswith("fleet.level")]
    assert found["titles"] == ["StateMWh", "FlowsMW", "InputEUR/MWh", "ValuesMW"]
    assert found["description"].startswith("=1+1 </script><!-- <img")
    assert not found["ran"]
    assert set(frame) <= set(found["paged"])
    shapes.save("out.csv")
    assert figures(found["csv"]) == figures(Path("out.csv").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_a_year_of_quarter_hours():
    index = pd.date_range("2024", "2025", freq="15min", tz="Europe/Berlin", inclusive="left")
    price = np.full(len(index), 50.0)
    price[[1000, 20_000]] = -999, 999
    Path("year.stor").write_text(
        "case year { param price[t]\n var x[t] >= 0, <= 1\n minimize c: sum(t: price[t] * x[t]) }"
    )
    table = pd.DataFrame({"time": index.strftime("%d.%m.%Y %H:%M"), "price": price})
    table.to_csv("p.csv", index=False)
    found = ask(
        stordsl.solve("year.stor", data=["price=p.csv", {"dt": 0.25}]),
        """
        found.year = graphs()[0].data.flatMap((trace) => trace.y);
        found.months = graphs()[0].layout.xaxis.ticktext;
        await Plotly.relayout(graphs()[1], { "xaxis.range": [7199, 7211] });
        found.ranges = graphs().map((graph) => graph.layout.xaxis.range);
        found.ticks = graphs()[0].layout.xaxis.ticktext;
        found.x = graphs()[0].data[0].x;
        press("All");
        found.again = graphs()[1].layout.xaxis.range;
        """,
    )
    assert (min(found["year"]), max(found["year"])) == (-999, 999)
    assert len(found["year"]) < 5000
    assert found["months"][:2] == ["Jan 2024", "Feb 2024"]
    assert found["ranges"] == [[7199, 7211]] * 2
    assert found["ticks"][:5] == ["27 Oct", "01:00", "02:00", "02:00", "03:00"]
    assert found["x"] == sorted(found["x"])
    assert len(set(found["x"])) == 49
    assert found["again"] == [0, 8784]


def test_basic_beside_tight():
    comparison = stordsl.compare("arbitrage", backend="highs")
    found = ask(
        comparison,
        """
        found.verdict = texts("#verdict strong")[0];
        found.relaxed = all("h3").map((each) => each.firstChild.textContent);
        found.marks = graphs().map((graph) => graph.layout.shapes?.[0]?.path ?? "");
        found.heights = graphs().map((graph) => graph.layout.yaxis.range);
        found.drawn = all(".scatterlayer .trace").length;
        choose("Solved as", "MIP");
        found.whole = all("h3").map((each) => each.firstChild.textContent);
        """,
    )
    assert found["verdict"].startswith("All 4 runs agree")
    assert (found["relaxed"], found["whole"]) == (["BO LP", "TO LP"], ["BO MIP", "TO MIP"])
    assert found["drawn"] == 8
    assert found["heights"][::2] == found["heights"][1::2]
    basic = comparison.runs[1].to_pandas()
    both = basic.index[(basic["battery.charge"] > 1e-4) & (basic["battery.discharge"] > 1e-4)]
    spans = re.findall(r"M(\d+),0V1H(\d+)", found["marks"][0])
    assert [t + 1 for start, end in spans for t in range(int(start), int(end))] == list(both) != []
    assert found["marks"][1::2] == ["", "", ""]


def test_values_by_month():
    result = solve(MONTHS)
    found = ask(
        result,
        """
        found.titles = texts(".legend strong");
        found.steps = graphs()[0].data[1].y;
        plots.point(30);
        found.cursor = texts("#cursor")[0];
        found.names = texts("#tables th");
        found.csv = values.csv();
        """,
    )
    assert (found["titles"][0], found["steps"]) == ("By monthkW", [10, 10, 10, 10, 6, 6])
    assert found["cursor"].endswith("month 2025-02")
    assert "peak[2025-02,b]" in found["names"]
    result.save("out.csv")
    assert figures(found["csv"]) == figures(Path("out.csv").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_a_case_without_periods():
    Path("c.stor").write_text("case c { var x >= 2.5\n minimize cost: x }")
    found = ask(
        stordsl.solve("c.stor"),
        'found.cells = texts("#tables td"); found.hidden = all("#plots")[0].hidden',
    )
    assert found == {"cells": ["2.5", ""], "hidden": True}
