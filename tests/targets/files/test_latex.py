"""What the LaTeX target prints."""

import re

import pytest

from stordsl.targets.typesetting import text
from tests.targets.files.support import written

DECLARATIONS = """
  index g = ["a", "b c"]  index b = ["n"]
  param bus[g] in b = ["n", "n"]
  param p[t] = [1, 2]  param q = 2  param r = 3  param q_max = 4
  var x[t]  var y[g,t]  var z[b,t]
"""


def printed(statements, **options):
    """Without fonts and spaces, to keep what is expected short."""
    spec = f"case c {{ {DECLARATIONS} {statements} minimize cost: x[first] }}"
    document = written("latex", spec, **options)
    return re.sub(r"\\math(?:rm|it|cal)\{(\w+)\}", r"\1", document).replace(" ", "")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("q - (r - x[t])", "q-(r-x_{t})"),
        ("q - (r + x[t]) * 2", r"q-(r+x_{t})\cdot2"),
        ("-(q + x[t])", "-(q+x_{t})"),
        ("q * -x[t]", r"q\cdot(-x_{t})"),
        ("x[t] / q * r / (q + 1)", r"\frac{x_{t}\cdotr}{q\cdot(q+1)}"),
        ("(q ^ r) ^ 2 * x[t]", "(q^{r})^{2}"),
        ("(-q) ^ 2 * x[t]", "(-q)^{2}"),
        ("q_max ^ 2 * x[t]", "(q^{max})^{2}"),
        ("2.5e-7 * x[t]", r"2.5\times10^{-7}\cdotx_{t}"),
        ("min(q, abs(r)) * x[last]", r"\min\{q,\lvertr\rvert\}\cdotx_{T}"),
        ("floor(q) * mod(t, 2) * x[t]", r"\lfloorq\rfloor\cdot\operatorname{mod}(t,2)\cdot"),
        ("sum(g: y[next(g),t])", r"y_{\operatorname{next}(g),t}"),
        ("3 [kW] ^ 2 * x[t]", r"(3\,\textrm{kW})^{2}"),
        ('clock("hour") * x[t]', r"\operatorname{hour}(t)\cdot"),
        (
            "if(t < 2, q, if(t < 3, r, 0)) * x[t]",
            r"{cases}q&\text{if}t<2\\{}r&\text{if}t<3\\{}0&\textrm{otherwise}\end",
        ),
        ("sum(g: y[g,t]) * q", r"\Bigl(\sum_{g\inG}y_{g,t}\Bigr)\cdotq"),
        ("sum(g: y[g,t] + q)", r"\sum_{g\inG}(y_{g,t}+q)"),
        ("sum(k in t - 2 .. t: x[k])", r"\sum_{\substack{k\inT\\{}t-2\lek\let}}x_{k}"),
        ("sum(t in 1 .. t: x[t])", r"{}1\let2\let}}x_{t2}"),
        ('sum(g where g != "a": z[bus[g],t])', r"g\ne\textsf{a}}}z_{bus_{g},t}"),
        ('y["b c",t]', r"y_{\textsf{“bc”},t}"),
    ],
)
def test_expression(expression, expected):
    assert expected in printed(f"constraint row[t]: {expression} >= 0")


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("constraint k[t] where t > first: x[t] >= x[t-1]", r"x_{t-1}&&\forallt\inT:t>1"),
        ("constraint k where q > 1: x[last] >= 0", r"\text{if}q>1"),
        ("require not (q > 1 or r > 1)", r"\text{not}(q>1\;\text{or}\;r>1)"),
        ("initial y[g] = q", r"y_{g,0}=q&&\forallg\inG"),
        ("cyclic x", r"x_{t}=x_{t+T}&&\forallt\in\mathbb{Z}"),
        ("let w[t] = 2 * x[t]", r"w_{t}=2\cdotx_{t}"),
        ("integer n >= 1, <= q", r"1\len\leq,\\n\in\mathbb{Z}"),
        ("binary n", r"n\in\{0,1\}"),
        (
            'index d  param day[t] in d = calendar("day")',
            r"$\textrm{thedayof}t$",
        ),
        ("var n", r"n\in\mathbb{R}"),
        ("param eta_in = 1", r"\eta^{in}"),
        ("param u: EUR/m^2/h = 1", r"EUR/\allowbreak{}h/\allowbreak{}m\textsuperscript{2}"),
        (f"param many[t] = {list(range(250))}", "199,\\dots\\text{and50more}"),
    ],
)
def test_statement(statements, expected):
    assert expected in re.sub(r"&&\\notag\\\\\*?\n&\\qquad", "", printed(statements))


def test_a_curve_is_printed_as_it_is_written():
    document = printed(
        "index k  param u[k] = [0, 1] constraint c[t]: x[t] <= piecewise(p[t], k: u[k], 2 * u[k])"
    )
    assert r"x_{t}\le\operatorname{piecewise}(p_{t},\(u_{k},2\cdotu_{k})_{k\inK})" in document
    assert "fill" not in document


def test_relaxing_frees_only_the_storages_binary():
    document = written("latex", "uc", relax=True)
    assert r"\mathit{charging}_{t} \in [0, 1]" in document
    assert r"\mathit{on}_{g, t} \in \{0, 1\}" in document


def test_names_that_would_look_alike_get_different_symbols():
    names = ["eta", "η", "Delta", "T", "A", "Α", "level_a", "x" * 40 + "a", "x" * 40 + "b"]
    spec = f"""case c {{
      index g = ["a"]  index G = ["a"]  param p[t] = [1]
      use a = BO {{ level_max = 1, charge_max = 1 }}
      use b = BO {{ level_max = 1, charge_max = 1 }}
      {" ".join(f"var {name}[t]" for name in names)}
      minimize cost: T[last]
    }}"""
    document = written("latex", spec)
    symbols = re.findall(r"^(?:\\resizebox.*?)?\$(.*)\$\}? & ", document, re.MULTILINE)
    assert len(symbols) == len(set(symbols)) == 40
    assert r"T_{\lvert\mathcal{T}\rvert}" in document


def test_letters_that_the_fonts_lack_are_shown_and_reported():
    notes = []
    document = written("latex", 'storage s "北 CO₂ ệ µ" { var x[t] }', note=notes.append)
    assert r"\codepoint{5317} CO\textsubscript{2} \^{\d{e}} µ" in document
    assert len(notes) == 1
    assert "'U+5317'" in notes[0]


def test_data_is_shown_or_reported():
    notes = []
    data = {"wear_cost": 0.125, "demand": [7, 8, 9], "ramp": {"base": 1}}
    document = written("latex", "uc", data, note=notes.append)
    assert "$0.125$" in document
    assert "$(7, 8, 9)$" in document
    assert notes == ["for 'ramp' the document shows what the spec says, not the data"]


def test_portions_lose_nothing():
    words = "a bb " * 30 + "c" * 50 + "北" * 9
    parts = text.portions(words, 20)
    assert "".join(parts) == words
    assert max(map(text.length, parts)) <= 20
