"""What the prover says of random pairs of storages is what `solve` finds."""

import random
import re
from collections import Counter

import pytest

import stordsl
from tests.proof.random_pairs import Trial, random_pair, random_trial
from tests.support import solve, write

TRIALS = 8


def outcome(trial, storage):
    try:
        result = solve(trial.body(storage), 'import "pair.stor"\n')
    except stordsl.StorError:
        return "refused"
    return round(result.objective, 5) if result.status == "optimal" else result.status


def check_optima(chance, result, other):
    names = (
        names_in("pair.stor#A") & names_in("pair.stor#B")
        if other == "B"
        else names_in("basic.stor")
    )
    is_narrowed = any(note.startswith("Taken as given") for note in result.notes)
    for trial in (random_trial(chance, names) for _ in range(TRIALS)):
        basic = outcome(trial, "A")
        if not (basic == "refused" and is_narrowed):
            assert outcome(trial, other) == pytest.approx(basic, abs=1e-4), trial.body(other)


def names_in(spec):
    return {getattr(each, "name", "") for each in stordsl.load(spec).statements}


def trial_at(found):
    """A case with the counterexample's params, and with its schedule if it is a whole one."""
    values = {name: float(value) for name, value in found.params.items()}
    numbered = [int(x) for name in values for x in re.findall(r"^dt\[(\d+)\]", name)]
    periods = (
        max(numbered, default=1) if found.claim == "equivalent" else int(values.get("last", 3))
    )
    now = int(values.get("t", 1 if "last" in values else 2))

    def series(name):
        labels = ((f"{name}[{t}]", f"{name}[t{t - now:+}]", name) for t in range(1, periods + 1))
        return [next(values[x] for x in each if x in values) for each in labels]

    arguments = {x: values[x] for x in ("size", "start", "usable", "q") if x in values}
    for name in ("at", "y_at", "cap"):
        listed = [value for label, value in values.items() if label.startswith(f"{name}[")]
        arguments |= {name: listed} if listed else {}
    cyclic = re.findall(r"'(\w+)'", found.finding)
    if "level" in cyclic:
        arguments.pop("start", None)
    lines = [f"param dt[t] = {series('dt')}", *(f"cyclic b.{name}" for name in cyclic)]
    for number, (label, value) in enumerate(found.point.items()):
        pinned = re.fullmatch(r"(level|flow|x|on|z|y|r)\[(t|[1-9])\]", label)
        if pinned and found.claim == "equivalent":
            ref = f"b.{pinned[1]}[{pinned[2].replace('t', '1')}]"
            lines.append(f"constraint pin{number}: {ref} == {float(value)}")
    return Trial(periods, {**arguments, "p": series("p")}, "\n".join([*lines, "minimize nil: 0"]))


def check_counterexample(result):
    found = result.counterexample
    trial = trial_at(found)
    outcomes = [outcome(trial, storage) for storage in "AB"]
    may_lack_value = any("B has no value" in note for note in result.notes)
    assert "refused" not in outcomes[: 1 if may_lack_value else 2], trial.body("A")
    is_of_a_row = " " not in found.violates and "[" not in found.violates
    if found.claim == "equivalent" and is_of_a_row and "refused" not in outcomes:
        assert outcomes.count("infeasible") == 1, trial.body("A")


def check(seed):
    """Returns the answer for `equivalent`."""
    chance = random.Random(seed)
    first, second = random_pair(chance)
    write("pair.stor", f"storage A {{{first}\n}}\nstorage B {{{second}\n}}")
    for name in "AB":
        assert stordsl.generate(f"pair.stor#{name}", "latex")
    try:
        if seed % 6 == 5:
            write("basic.stor", f"storage A {{{first}\n}}")
            result = stordsl.tighten("basic.stor", output="pair.stor", lifted=seed % 12 == 5)
            assert result.status == "proved", result.notes
            check_optima(chance, result, "TightA")
            return "tightened"
        result = stordsl.verify("pair.stor#B", against="pair.stor#A")
    except stordsl.StorError as failure:
        assert {problem.code for problem in failure.problems} <= {"E807"}
        return "refused"
    if result.equivalent == "proved":
        check_optima(chance, result, "B")
    if result.counterexample:
        check_counterexample(result)
    return result.equivalent


@pytest.mark.parametrize(
    "seeds",
    [
        range(17, 23),
        pytest.param(range(23, 30), marks=pytest.mark.slow),
        *(pytest.param(range(x, x + 30), marks=pytest.mark.slow) for x in range(30, 330, 30)),
    ],
    ids=str,
)
def test_proofs_agree_with_solve(seeds):
    answers = Counter()
    for seed in seeds:
        try:
            answers[check(seed)] += 1
        except AssertionError as failure:
            failure.add_note(f"seed {seed}")
            raise
    assert answers["proved"] and answers["refuted"] and answers["tightened"]
