"""Generates modules, and gives the three libraries one face."""

import json
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

import stordsl

TARGETS = ["pyomo", "pulp", "linopy"]
# For tests whose linopy run costs a second each, and adds little to the quick ones.
SLOW_LINOPY = pytest.mark.parametrize(
    "target", ["pyomo", "pulp", pytest.param("linopy", marks=pytest.mark.slow)]
)
LANGUAGE = Path(__file__).with_name("language.stor")


def slow(*values):
    """A combination that adds little to the quick ones."""
    return pytest.param(*values, marks=pytest.mark.slow)


def on_each_target(values, quick):
    """Pairs of a target and a value. `quick` has, by target, the values of the default run."""
    pairs = [(target, value) for target in TARGETS for value in values]
    return [pair if pair[1] in quick.get(pair[0], values) else slow(*pair) for pair in pairs]


def spec(name):
    """A definition of language.stor."""
    return f"{LANGUAGE}#{name}"


@cache
def source(definition, target):
    return stordsl.generate(definition, target)


def module(definition, target, **options):
    pytest.importorskip(target)
    text = (
        stordsl.generate(definition, target, **options) if options else source(definition, target)
    )
    loaded = ModuleType("generated")
    exec(compile(text, "<generated>", "exec"), vars(loaded))
    return loaded


def run(generated, capfd, *arguments, data=None):
    """The exit status of the module as a script, its JSON, and its message."""
    if data is not None:
        Path("data.json").write_text(data if isinstance(data, str) else json.dumps(data))
        arguments = ("data.json", *arguments)
    status = generated.main([*arguments, "--json"])
    output, message = capfd.readouterr()
    return status, output and json.loads(output), message


class Host:
    """A user's own model."""

    def __init__(self, target):
        pytest.importorskip(target)
        self.target = target
        self.library = import_module("pyomo.environ" if target == "pyomo" else target)
        make = {"pyomo": "ConcreteModel", "pulp": "LpProblem", "linopy": "Model"}[target]
        self.model = getattr(self.library, make)()

    def maximum(self, terms):
        objective = sum(terms[1:], terms[0])
        if self.target == "pyomo":
            self.model.gain = self.library.Objective(expr=-objective)
            self.library.SolverFactory("highs").solve(self.model, options={"mip_rel_gap": 0})
            return -self.library.value(self.model.gain)
        if self.target == "pulp":
            self.model.setObjective(-objective)
            self.model.solve(self.library.HiGHS(msg=False, gapRel=0))
            return -self.library.value(self.model.objective)
        self.model.add_objective(-objective)
        self.model.solve("highs", io_api="direct", mip_rel_gap=0, output_flag=False)
        return -self.model.objective.value
