"""What the prover refuses, and how its commands end."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import stordsl
from stordsl.language.library import spec_from_text
from stordsl.proof.claims import tightness
from stordsl.proof.exact.budget import Budget, OutOfTime
from stordsl.proof.exact.conditions import compared
from stordsl.proof.exact.polynomials import Poly, product
from stordsl.proof.exact.smt import Nlsat
from stordsl.proof.verify import verify
from tests.proof.specs import like, storage
from tests.support import command, command_json, refusal, write


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        ("integer units[t] >= 0, <= 40", "E802", "over 16 values"),
        ("param n integer units[t] >= 0, <= n", "E802", "over 16 values"),
        (" ".join(f"binary b{n}[t]" for n in range(6)), "E803", "over 64 feasible modes"),
        ("index k param a[k] var x[k,t] >= 0, <= a[k]", "E806", "nothing gives 'k'"),
        ("constraint c[t] where t > 1: charge[t] / (t - t) <= charge_max", "E808", "no value"),
        ("var dumped[t]: MW >= 0", "E805", "'dumped'"),
        ("drop level_range drop charge_limit", "E805", "unbounded"),
        ("param a[t] constraint c[t]: charging[t] <= sum(t: a[t])", "E806", "sum"),
        ("require eta_charge > 1", "E808", "no params"),
        ("require t > first", "E808", "no params"),
        ("require 0.5^eta_charge < 0.5", "E808", "no params"),
        ("constraint c[t]: charge[t] <= -1", "E808", "no schedule"),
        ("constraint c[t]: charging[t] == 0.5", "E808", "no schedule"),
    ],
)
def test_outside_reach(body, code, words):
    spec = storage(f"storage Trial extends BO {{ {body} }}")
    for call in (stordsl.verify, stordsl.tighten):
        (problem,) = refusal(call, spec)
        assert problem.code == code and words in problem.message and problem.remedy


def test_a_tight_spec_may_not_divide_by_what_can_be_zero():
    row = "constraint c[t]: charge[t] / charge_max <= 1"
    (problem,) = refusal(stordsl.verify, like("TO", row))
    assert problem.code == "E807" and "require charge_max != 0" in problem.remedy
    result = stordsl.verify(like("TO", row + " require charge_max > 0"))
    assert result.status == "proved" and "charge_max > 0" in result.notes[0]


def test_requires_that_only_a_loose_power_can_meet_prove_nothing():
    spec = like("TO", "require 0.5^eta_charge > 0.9 and eta_charge > 0.5")
    assert refusal(stordsl.verify, spec)[0].code == "E808"


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("verify uc", "E801"),
        ("verify TO --against uc", "E801"),
        ("verify Line --against BO", "E809"),
        ("verify TO --set eta_charge=2", "E808"),
        ("verify TO --set dt=[1,2]", "E810"),
        ("verify TO --set level_maxx=1", "E505"),
        ("verify TO --time-limit -1", "E710"),
        ("tighten mine.stor -o mine.stor", "E811"),
    ],
)
def test_bad_input(arguments, code):
    write("mine.stor", "storage Mine extends BO { }")
    result = command(*arguments.split())
    assert result.exit_code == 2 and code in result.stderr


def test_a_param_must_be_alike_in_both():
    text = "storage S {{ param top{0} var x[t] >= 0, <= top{0} }}"
    steady, varying = (spec_from_text(text.format(index)) for index in ("", "[t]"))
    assert refusal(stordsl.verify, steady, against=varying)[0].code == "E809"


def test_verify_command():
    proved, refuted = command("verify", "to"), command("verify", "BO", "--against", "TO")
    assert (proved.exit_code, proved.stdout.count("proved")) == (0, 2)
    assert refuted.exit_code == 1 and "violates" in refuted.stdout
    answer = command_json("verify", "BO", "--against", "TO", "--set", "dt=0.5")
    assert (answer["equivalent"], answer["hull"]) == ("proved", "refuted")
    assert answer["counterexample"]["params"]["dt"] == 0.5
    assert 0 < answer["counterexample"]["point"]["charging[t]"] < 1


def test_tighten_command():
    printed = command("tighten", "BO")
    assert command("tighten", "BO", "-o", "tight.stor").exit_code == printed.exit_code == 0
    assert Path("tight.stor").read_text() == printed.stdout == command_json("tighten", "BO")["text"]


def test_the_time_limit_leaves_the_file_as_it_was():
    write("tight.stor", "old")
    assert command("tighten", "BOX", "-o", "tight.stor", "--time-limit", "0").exit_code == 3
    assert Path("tight.stor").read_text() == "old"
    result = command("verify", "TOX", "--time-limit", "0", "--json")
    assert (result.exit_code, json.loads(result.stdout)["hull"]) == (3, "unknown")


def test_a_projection_that_is_too_large(monkeypatch):
    monkeypatch.setattr(tightness, "PROJECTION_WORK", 2500)
    result = stordsl.tighten("BOX")
    assert result.status == "proved" and "lifted form" in result.notes[0]
    assert "var level_before_unless_charging[t]" in result.text
    assert stordsl.verify("TOX").hull == "unknown"
    assert stordsl.verify("BOX").counterexample.violates == "binary charging[t]"


def test_progress_is_reported():
    seen = []
    verify(stordsl.load("TO"), report=seen.append)
    assert len({each.stage for each in seen}) >= 3


def hard_question():
    names = [Poly.symbol(f"x{n}") for n in range(9)]
    mixed = [product(names[n : n + 4]) * names[n] - product(names[: n + 2]) for n in range(8)]
    sums = [
        a * a * b - c * b + names[0] for a, b, c in zip(mixed, mixed[1:], mixed[2:], strict=False)
    ]
    return [compared(poly - Poly.whole(n + 2), "==") for n, poly in enumerate(sums)]


def test_the_time_limit_stops_z3():
    with pytest.raises(OutOfTime):
        Nlsat(Budget(0.2)).solve(hard_question(), 10**9)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_stops_z3():
    script = f"""
import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})
from tests.proof.test_limits import Budget, Nlsat, hard_question
solver = Nlsat(Budget())
try:
    print("asking", flush=True)
    solver.solve(hard_question(), 10**9)
except KeyboardInterrupt:
    print("stopped", flush=True)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "asking\n"
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped\n"
        finally:
            child.kill()
