"""What a notebook shows of a spec, a result and a comparison."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import stordsl
from stordsl.language.library import bundled_specs, spec_from_text
from stordsl.language.printer import quoted
from stordsl.reports import charts
from tests.editors.support import node
from tests.reports.support import MEMBERS
from tests.support import ROOT, case, solve
from tests.targets.files.test_pdflatex import DOCUMENTS

SIGNS = "$1 # % & _ { } \\ ^ ~ | < > ` * é 北"


def formulas(markdown):
    return [wide or inline for wide, inline in re.findall(r"(?s)\$\$(.+?)\$\$|\$(.+?)\$", markdown)]


def drawn(result):
    """Each plot's lines, as arrays of pixels."""
    plots = map(ElementTree.fromstring, re.findall("(?s)<svg.*?</svg>", result._repr_html_()))
    lines = ([x.get("points").split() for x in plot.findall("{*}polyline")] for plot in plots)
    return [[np.array([x.split(",") for x in line], float) for line in plot] for plot in lines]


def test_the_example_runs():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    shown = [cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"]
    spec, relaxed, comparison, study, days = shown
    assert r"\mathit{level}_{t - 1}" in spec["text/markdown"]
    assert spec["text/latex"].startswith(r"$$\begin{aligned}")
    assert relaxed["text/html"].count("<svg") == 3
    assert "■</span> simultaneous" in relaxed["text/html"]
    assert "TO LP</th>" in comparison["text/html"]
    assert ">02 Jun<" in study["text/html"]
    assert "2025-06-03" in days["text/plain"]


@pytest.mark.parametrize("every", [12, pytest.param(1, marks=pytest.mark.slow)])
def test_mathjax_and_katex_render_every_formula(every):
    odd = f"""index g = [{quoted(SIGNS)}] {quoted(SIGNS)}  var größe__1[g] {quoted(SIGNS)}
      minimize a_b: größe__1[{quoted(SIGNS)}] * 2 [EUR*h^2]"""
    specs = [
        *bundled_specs()[::every],
        case(odd),
        spec_from_text(DOCUMENTS["curves and calendars"]),
    ]
    loaded = [stordsl.load(spec) for spec in specs if spec.kind != "feature"]
    found = {x for spec in loaded for x in formulas(spec._repr_markdown_())}
    found |= {*formulas(loaded[-1]._repr_latex_()), r"\nosuchcommand"}
    assert len(found) > 40
    assert [fault.split(":")[0] for fault in node("typeset.js", sorted(found))] == [
        "KaTeX",
        "MathJax",
    ]


def test_no_text_is_taken_for_markup(shapes):
    assert not re.search("<(script|img|a|b|i)[ >]", shapes._repr_html_())
    spec = case(f"var x {quoted(SIGNS + MEMBERS[7])} minimize c: x")
    row = stordsl.load(spec)._repr_markdown_().splitlines()[-1]
    assert (row.count("|"), row.count("$"), "<a" in row) == (6, 2, False)


def test_a_feature_shows_as_its_text():
    assert "      add balance[t]:" in stordsl.load("Inflow")._repr_markdown_()


def test_the_plots_are_to_scale():
    result = stordsl.solve("arbitrage")
    [level], [charge, discharge], _ = drawn(result)
    heights = (charts.BOTTOM - level[:, 1]) / (charts.BOTTOM - charts.TOP) * 20
    assert heights == pytest.approx([10, *result.values["battery.level"]], abs=0.02)
    net = (charts.TOP + charts.BOTTOM - charge[::2, 1] - discharge[::2, 1]) / 5.3
    flows = (result.values[f"battery.{name}"] for name in ("discharge", "charge"))
    assert net == pytest.approx(np.subtract(*flows), abs=0.03)


def test_a_year_stays_small_and_keeps_its_peak():
    price = pd.Series(1.0, pd.date_range("2024", periods=8784, freq="h"))
    price.iloc[5000] = 999
    body = "param p[t]  var x[t] >= 0, <= 1  minimize c: sum(t: p[t] * x[t])"
    shown = solve(body, data={"p": price})._repr_html_()
    assert len(shown) < 100_000
    assert ">Jul 2024<" in shown
    assert re.search(rf'<polygon points="[^"]*,{charts.TOP} ', shown)


def test_no_schedule_shows_why():
    shown = stordsl.solve("uc", data={"demand": [10, 500]})._repr_html_()
    assert ("infeasible" in shown, "supply[2]" in shown, "<svg" in shown) == (True, True, False)


def test_a_proof_shows_as_the_command_prints_it():
    pretty = pytest.importorskip("IPython.lib.pretty").pretty
    assert pretty(stordsl.verify("TO")).startswith("equivalent: proved")
    assert pretty(stordsl.tighten("BO")).startswith("storage TightBO tightens BO")
