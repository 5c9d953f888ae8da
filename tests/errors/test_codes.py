"""One input for each error code."""

import json
import sys
from pathlib import Path

import highspy
import pytest
from typer.testing import CliRunner

import stordsl
from stordsl.cli.app import app
from stordsl.errors import Code, limits
from stordsl.language.library import spec_from_text
from tests.support import case, write

HEAD = 'index g = ["a"]  param p[t] = [1, 2]  var x[t] >= 0, <= 1  minimize y: sum(t: p[t] * x[t])'
UNIT = "level_max = 1, charge_max = 1"


def in_case(body, before="", call=stordsl.solve, **options):
    return lambda: call(case(f"{HEAD} {body}", before), **options)


def in_storage(body, call=stordsl.verify, **options):
    return lambda: call(spec_from_text(f"storage S extends BO {{ {body} }}"), **options)


def text(spec):
    return lambda: stordsl.load(write("a.stor", spec))


def file(name, content, argument="price={}", **options):
    def run():
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        stordsl.solve("arbitrage", data=argument.format(name), **options)

    return run


def uc(call=stordsl.solve, **options):
    return lambda: call("uc", **options)


def patched(target, value, run):
    """For the faults that no input causes."""

    def with_patch():
        with pytest.MonkeyPatch.context() as patch:
            if isinstance(target, tuple):
                (patch.setitem if isinstance(target[0], dict) else patch.setattr)(*target, value)
            else:
                patch.setattr(target, value)
            return run()

    return with_patch


def raising(failure):
    def fail(*arguments, **options):
        raise failure

    return fail


def line(words):
    def run():
        done = CliRunner().invoke(app, [*words.split(), "--json"], catch_exceptions=False)
        return [each["code"] for each in json.loads(done.stdout)["errors"]]

    return run


def swept(over, **options):
    return lambda: [reason[:4] for reason in stordsl.sweep("uc", over, **options)["error"]]


def hours(*clocks):
    return "time,price\n" + "".join(f"2024-01-01 {clock:02}:00,1\n" for clock in clocks)


def unjoinable():
    write("a.csv", hours(0, 1, 2, 3))
    write("b.csv", hours(0, 2, 4))
    body = "param a[t]: MW  param b[t]: MWh  minimize y: 0"
    stordsl.solve(case(body), data=["a=a.csv", "b=b.csv"])


def extendable_without_limit():
    pypsa = pytest.importorskip("pypsa")
    from stordsl.pypsa import tighten_storage

    network = pypsa.Network()
    network.add("Bus", "bus")
    network.add("StorageUnit", "unit", bus="bus", p_nom_extendable=True, capital_cost=1)
    network.optimize.create_model(include_objective_constant=False)
    tighten_storage(network)


def wrong_schedule():
    from stordsl.solving.backends import pyomo
    from stordsl.solving.protocol import Solution

    def zeros(matrix, options):
        return Solution("optimal", 0, 0, 0 * matrix.cost)

    return patched((pyomo, "solve"), zeros, uc(backend="pyomo"))()


def refused(*arguments):
    return highspy.HighsStatus.kError


SOLVE = "stordsl.tasks.solving.solve_study"
GROUPS = 'index m  param month[t] in m = calendar("{}")'

INPUTS = {
    "E101": in_case("var"),
    "E102": in_case("param a = 1 @ 2"),
    "E103": in_case("constraint c[t]: x[t] = 1"),
    "E104": in_case("var last"),
    "E105": in_case("index h = [1]"),
    "E106": in_case("var z < 1"),
    "E107": in_case("constraint c[t]: x[t]"),
    "E108": in_case("param a: 1000 * EUR = 1"),
    "E201": in_case("param a = b"),
    "E202": in_case("var x"),
    "E203": in_storage("param level_max"),
    "E204": in_storage("drop nothing"),
    "E205": in_case("use u = TO { size = 1 }"),
    "E206": in_case("use u = Nothing"),
    "E207": text('import "b.stor" storage S {}'),
    "E208": text("storage A extends B {} storage B extends A {}"),
    "E209": in_case("use u = uc"),
    "E210": text("case c {}"),
    "E211": in_case("var z[t,g]"),
    "E212": in_case("cyclic p"),
    "E213": in_case("param a = b  param b = a"),
    "E214": in_case(f"use u = TO {{ {UNIT}, level_init = 1 }} cyclic u.level"),
    "E215": lambda: stordsl.load("Line+SelfDischarge"),
    "E216": in_case("use u = BO with A, B", "feature A { param a } feature B { param a }"),
    "E217": in_storage("add level_range[t]: 1"),
    "E218": in_case(
        "use u = BO with EndLevel { level_max = 2, charge_max = 1, level_end = [1, 2] }"
    ),
    "E301": in_case("constraint c: x[t] <= 1"),
    "E302": in_case("constraint c[t]: x <= 1"),
    "E303": in_case("constraint c[g]: x[g] <= 1"),
    "E304": in_case("require p[t]"),
    "E305": in_case("param a = [1, 2]"),
    "E306": in_case("param a = sqrt(4)"),
    "E307": in_case("constraint c[t]: x[t] < 1"),
    "E308": in_case("constraint c[t]: x[t] * x[t] <= 1"),
    "E309": in_case("require x[t] > 0"),
    "E310": in_case("param a: MW = 1  param b: EUR = a"),
    "E311": in_case("constraint c[t]: x[t-1] <= 1"),
    "E312": in_case("param a[g] = 1  let z[t] = piecewise(x[t], g: a[g], a[g])"),
    "E401": in_case("param a"),
    "E402": in_case("param a[g] = [1, 2]"),
    "E403": in_case("param a[t] = [1]"),
    "E404": in_case('param a[g] = 1  param b = a["z"]'),
    "E405": in_case("require p[t] > 1"),
    "E406": in_case("constraint c[t]: x[t] <= 1e20"),
    "E407": in_case("param a[t] = 1 / (p[t] - 1)"),
    "E408": in_case("param a = p[p[1] / 2 + 1]"),
    "E409": lambda: in_case("param dt[t] = 2", data="p=" + write("p.csv", hours(0, 1)))(),
    "E410": in_case(GROUPS.format("month")),
    "E411": in_case(GROUPS.format("1h"), data={"m": ["1"]}),
    "E501": uc(data="demand=nothing.csv"),
    "E502": file("p.csv", b"\x00\x01\x02\x03"),
    "E503": uc(data=5),
    "E504": file("p.json", "{price", "{}"),
    "E505": uc(data={"nothing": 1}),
    "E506": uc(data={"output": 1}),
    "E507": file("p.json", '{"price": 1, "price": 2}', "{}"),
    "E508": uc(data={"demand": {1, 2}}),
    "E509": file("p.xlsx", b"PK\x03\x04 cut short"),
    "E510": file("p.csv", "a,price\n1,2\n3,4,5\n6,7\n"),
    "E511": file("p.csv", "price\n1\nn/a\n2\n"),
    "E512": file("p.csv", "price;b\n1.5;1\n2,5;2\n", "price={}#price"),
    "E513": file("p.csv", "price;b\n1.022;1\n3.100;2\n", "price={}#price"),
    "E514": file("p.csv", " \n"),
    "E515": file("p.csv", "a,b\n1,2\n", "price={}#c"),
    "E516": lambda: uc(data=write("g.csv", "g,wear_cost\nbase,1\npeaker,2\n"))(),
    "E517": file("p.csv", "price\n1\n2\n", "price={}{{unit=MW}}"),
    "E520": file("p.csv", hours(0, 25, 2)),
    "E521": file("p.csv", hours(0, 1, 2, 4, 5)),
    "E522": unjoinable,
    "E601": patched((limits, "DATA_BYTES"), 10, file("p.csv", "1\n" * 6)),
    "E602": in_case("param a = " + "(" * 100 + "1" + ")" * 100),
    "E603": in_case("", data={"p": range(10**12)}),
    "E604": in_case("var z0 " + " ".join(f"let z{n + 1} = z{n} + z{n}" for n in range(40))),
    "E605": in_case("param a = 1e999"),
    "E606": patched(SOLVE, raising(MemoryError), line("solve uc")),
    "E610": file("p.csv", "1;" * 200_000),
    "E701": lambda: line(f"solve uc -o {write('file', '')}/out.csv")(),
    "E710": uc(gap=-1),
    "E711": uc(storage="other=BO"),
    "E712": uc(backend="abacus"),
    "E713": patched((sys.modules, "distributed"), None, swept([{"dt": 1}], scheduler="a")),
    "E720": patched((highspy.Highs, "passModel"), refused, uc()),
    "E721": wrong_schedule,
    "E730": uc(backend="pulp", solver="abacus"),
    "E731": patched("pulp.LpProblem.solve", raising(OSError), uc(backend="pulp", solver="scip")),
    "E733": patched("pulp.LpProblem.__init__", raising(ValueError), uc(backend="pulp")),
    "E734": patched("ast.parse", raising(RecursionError), uc(stordsl.generate, target="pulp")),
    "E735": patched((highspy.Highs, "readModel"), refused, uc(backend="lp")),
    "E736": uc(stordsl.generate, target="pyomo", mutable="output"),
    "E740": line("solve uc -o out.doc"),
    "E741": lambda: stordsl.solve("uc", data={"demand": [1, 500]}).save("out.csv"),
    "E742": lambda: in_case("var z[g] >= 0", data={"g": ["a" * 40_000]})().save("out.xlsx"),
    "E743": swept([{"nothing": 1}]),
    "E744": swept([{"gap": "wide"}]),
    "E745": patched((sys, "executable"), "false", swept([{"dt": 1}, {"dt": 2}], jobs=2)),
    "E746": swept([{"dt": 1}], scheduler="no://such"),
    "E750": uc(repair=True, relax=True),
    "E751": lambda: stordsl.solve("arbitrage", window=24),
    "E752": lambda: stordsl.solve(
        case("param p[t] = [1] var a[t] >= 1 var b[t] >= 1 exclusive a, b minimize y: a[1] + b[1]"),
        repair=True,
    ),
    "E753": in_case("cyclic x", ahead=2, keep=1),
    "E760": extendable_without_limit,
    "E799": patched(SOLVE, raising(KeyError), line("solve uc")),
    "E801": uc(stordsl.verify),
    "E802": in_storage("integer n[t] >= 0"),
    "E803": in_storage(" ".join(f"binary b{n}[t]" for n in range(12))),
    "E805": in_storage("var dumped[t]: MW >= 0"),
    "E806": in_storage("param a[t] constraint c[t]: charging[t] <= sum(t: a[t])"),
    "E807": in_storage("constraint c[t]: charge[t] / charge_max <= 1", against="BO"),
    "E808": in_storage("require eta_charge > 1"),
    "E809": lambda: stordsl.verify("Line", against="BO"),
    "E810": line("verify TO --set dt=[1,2]"),
    "E811": lambda: stordsl.tighten(write("a.stor", "storage S extends BO {}"), output="a.stor"),
    "E812": line("plot-hull uc"),
}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("code", [code.text for code in Code])
def test_each_code_is_raised(code):
    try:
        codes = INPUTS[code]()
    except stordsl.StorError as failure:
        codes = [problem.code for problem in failure.problems]
    assert codes[0] == code
