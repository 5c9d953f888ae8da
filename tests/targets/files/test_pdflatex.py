"""Every document compiles, and nothing in it runs off the page."""

import re

import pytest

from stordsl.language.library import bundled_specs
from stordsl.language.printer import quoted
from stordsl.targets.typesetting import text
from tests.targets.files.cases import CASES, LONG, MEMBERS
from tests.targets.files.support import run_program, written

SPECIALS = r"[1] * # $ % & ~ _ ^ \ { } ^^M << -- !` \end{document} \input{x} \\ \par" + "\n\n\t."
PRINTABLE = "".join(filter(text.is_printable, map(chr, range(0x2800))))
ODD = quoted(SPECIALS + " 北京 Ж 😀 \u202e\u0301\x00\x7f " + "W" * 200 + " word" * 900)
TERMS = " + ".join(f"{number}.25 * {LONG}p * größe_η[g,t]" for number in range(300))
WIDE = " + ".join([f"{LONG}p"] * 6)

DOCUMENTS = {
    "any text": f"""case größe_北 {ODD} {{
      index 北 = [{", ".join(map(quoted, [*MEMBERS, SPECIALS]))}] {ODD}
      param _p_[t]: 北*m^-2/{"W" * 150} = [1] {quoted(PRINTABLE)}
      var Жар__1[北,t] {ODD}  var α_β[北,t]  var {"W" * 400}
      use ünit_1[北] = TO {{ level_max = 1, charge_max = 1 }} {ODD}
      exclusive Жар__1, α_β {ODD}
      require 1 > 0 {ODD}
      constraint _[t]: {" + ".join(f"α_β[{quoted(x)},t]" for x in [*MEMBERS, SPECIALS])} >= 0 {ODD}
      minimize {"é" * 300}: {"W" * 400} {ODD}
    }}""",
    "wide formulas": f"""case wide {{
      index g = {[f"member {number}" for number in range(900)]!r}
      param {LONG}p = 1  param series[t] = {list(range(300))}
      var größe_η[g,t] >= {WIDE}, <= 2 * ({WIDE})
      cyclic größe_η
      let partial[t] = größe_η["member 1",t] * series[t-1]
      constraint many[g,t]: {TERMS} >= 0
      constraint fraction[g,t]: größe_η[g,t] * ({WIDE}) / ({WIDE}) / 2 >= 2 ^ ({WIDE})
      constraint lag[g,t] where {WIDE} > 0 and ({WIDE} < 9 or not t > 2): größe_η[g,t-({WIDE})] >= 0
      constraint total[t]: sum(g, k in t - ({WIDE}) .. t where {WIDE} > k: größe_η[g,k]) >= 0
      constraint deep[g,t]: größe_η[g,t] >= {"(1 + 1 / " * 40}2{")" * 40}
      constraint tower[g,t]: größe_η[g,t] >= {"(1 ^ " * 40}2{")" * 40}
      constraint bars[g,t]: größe_η[g,t] >= {"abs(min(1, " * 30}2{"))" * 30}
      maximize gain: sum(g, t: {TERMS})
    }}""".replace("'", '"'),
    "curves and calendars": f"""feature Worn {{
      index j  param fee[j]: money/MWh = [1, 2]
      cost wear[t]: money = sum(j: fee[next(j)] * position(j) * drawn[t])
    }}
    case study {{
      index b  index k  param {LONG}p = 1
      param block[t] in b = calendar("4h")
      param price[t]: EUR/MWh = if(clock("hour") < 7, 20 [EUR/MWh], if(t > 5, 40, 90))
      let odd[t] = if({WIDE} > t, mod(floor(t / 2), 2), ceil({WIDE}))
      let steps[t] = {"".join(f"if(t < {n}, {n}, " for n in range(30))}0{")" * 30}
      param x_at[k]: MW = [0, 5]  param y_at[k]: MW = [0, 4]
      use unit = TO with Worn {{ level_max = 1, charge_max = 1 }}
      var heat[t]: MW
      constraint c[t]: heat[t] >= piecewise(unit.charge[t], k: x_at[k], y_at[k] * ({WIDE}))
      maximize profit: sum(t: price[t] * heat[t] * dt[t])
    }}""",
    "nothing": "storage empty { }",
    **{
        name: CASES[name][0]
        for name in ("long names that start alike", "too many indices to spell")
    },
    **{x.name: f"BOX+{x.name}" if x.kind == "feature" else x.name for x in bundled_specs()},
}
# These hold every kind of statement. The other bundled specs repeat them.
SLOW = {spec.name for spec in bundled_specs()} - {"TOX", "TIR", "uc", "tep", "EfficiencyCurve"}


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.slow] * (x in SLOW)) for x in DOCUMENTS]
)
def test_compiles_within_the_margins(name, tmp_path):
    (tmp_path / "model.tex").write_text(written("latex", DOCUMENTS[name]), encoding="utf-8")
    flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "-draftmode"]
    run_program("pdflatex", *flags, "model.tex", folder=tmp_path)
    log = (tmp_path / "model.log").read_text(errors="replace")
    assert re.findall("Overfull.*|Missing character.*", log) == []
