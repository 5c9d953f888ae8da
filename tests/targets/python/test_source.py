"""The generated text."""

import ast
import os
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import stordsl
from stordsl.errors import limits
from stordsl.ir.functions import FUNCTIONS
from stordsl.targets import pulp as pulp_target
from stordsl.targets import pyomo as pyomo_target
from tests.support import STORDSL, case
from tests.targets.python.support import SLOW_LINOPY, TARGETS, module, slow, source, spec

OWN = ["Tanks", "wrapped", "maps", "lags", "degenerate", "constant_objective", "class", "import_"]
SPECS = ["TIR", "uc", "network", *map(spec, [*OWN, "Tiered", "groups"])]


@pytest.mark.skipif(not find_spec("ruff"), reason="needs ruff")
def test_ruff_finds_nothing():
    for number, each in enumerate(SPECS):
        for target in TARGETS:
            Path(f"{target}_{number}.py").write_text(source(each, target), encoding="utf-8")
    for name, mutable in (("TO", "level_max"), ("uc", "demand")):
        text = stordsl.generate(name, "pyomo", mutable=mutable)
        Path(f"mutable_{name}.py").write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "."]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("target", ["pyomo", slow("pulp"), slow("linopy")])
def test_lines_are_short_and_imports_are_few(target):
    allowed = {target, "numpy", "pandas", "xarray"} if target == "linopy" else {target}
    for each in SPECS:
        text = source(each, target)
        assert [x for x in text.split("\n") if len(x) > 100 and "a_very_long_name" not in x] == []
        nodes = list(ast.walk(ast.parse(text)))
        imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
        assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names <= allowed


@pytest.mark.parametrize("target", TARGETS)
def test_only_the_helpers_that_a_spec_needs(target):
    helper = "def _window(" if target == "linopy" else "def _between("
    assert helper in source(spec("Tanks"), target)
    assert helper not in source("TIR", target)


@pytest.mark.parametrize("target", TARGETS)
def test_the_code_does_not_grow_with_the_horizon(target):
    assert len(source("uc_year", target)) < len(source("uc", target)) + 100


@pytest.mark.parametrize("target", ["pyomo", "pulp"])
def test_a_sum_over_a_map_looks_its_members_up(target):
    assert "for g in G_by_bus[b]" in source(spec("maps"), target)


@pytest.mark.parametrize("target", ["pyomo", slow("pulp"), slow("linopy")])
@pytest.mark.parametrize(
    "text", ['"""\nboom()\n"""', "\\", "\rboom()", "\x0cboom() # noqa", "{boom()}", "'\x00\u2028"]
)
def test_text_is_never_code(target, text):
    quoted = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    body = f"""index g = [{quoted}] {quoted}  param p[g] = 1 {quoted}
        require p[{quoted}] > 0 {quoted}  use u = S {quoted}  var x[g] {quoted}
        constraint c: x[{quoted}] >= p[{quoted}] {quoted}  minimize cost: sum(g: x[g]) {quoted}"""
    storage = f"storage S {quoted} {{ param a = 1 {quoted}  var y[t] >= a {quoted} }}\n"
    whole = case(body, before=storage)
    for each in (whole, whole.storages["u"]):
        nodes = list(ast.walk(ast.parse(stordsl.generate(each, target))))
        assert "boom" not in {node.id for node in nodes if isinstance(node, ast.Name)}
        assert each is not whole or text in {getattr(node, "value", None) for node in nodes}


@pytest.mark.slow
@pytest.mark.parametrize("target", ["pulp", "linopy"])
def test_the_same_input_gives_the_same_bytes(target):
    command = [*STORDSL, "generate", spec("maps"), "--target", target]
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    done = subprocess.run(command, capture_output=True, check=True, env=environment)
    assert done.stdout == source(spec("maps"), target).encode()


def test_we_know_every_name_that_a_model_has_already():
    import pulp
    import pyomo.environ as pyo

    for known, model in ((pyomo_target, pyo.ConcreteModel()), (pulp_target, pulp.LpProblem())):
        assert {name for name in dir(model) if name[0] != "_"} <= set(known.ATTRIBUTES.split())


def test_the_model_comes_first(target):
    for name, entry in (("TO", "add_storage"), ("uc", "build")):
        body = ast.parse(source(name, target)).body[1:]
        first = next(node for node in body if not isinstance(node, ast.Import | ast.ImportFrom))
        assert (first.name, first.decorator_list) == (entry, [])


def test_the_helpers_keep_the_limits_of_the_compiler():
    generated = module(spec("lags"), "pulp")
    assert generated._HUGE == limits.HUGE
    assert generated._count(limits.PERIODS) == limits.PERIODS
    with pytest.raises(ValueError, match="cannot be repeated"):
        generated._count(limits.PERIODS + 1)


@SLOW_LINOPY
def test_a_new_function_needs_only_its_entry_in_the_table(target, monkeypatch):
    root = replace(FUNCTIONS["floor"], value=np.sqrt, python="math.sqrt", numpy="np.sqrt")
    monkeypatch.setitem(FUNCTIONS, "root", root)
    whole = case("param p[t] = [4, 9]  var x[t] <= root(p[t])  maximize gain: sum(t: x[t])")
    assert stordsl.solve(whole, backend=target).objective == pytest.approx(5)
