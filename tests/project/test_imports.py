"""The layout's rules: imports go one way, heavy ones are lazy, and only the commands print."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "stordsl"
# A module may import from its own line and from those above it.
LAYERS = [
    "errors",
    "system",
    "ir",
    "lowering",
    "language",
    "data",
    "binding",
    "matrix",
    "targets",
    "solving",
    "proof",
    "tasks",
    "reports",
    "sweeping",
    "api lsp pypsa __init__",
    "testing cli __main__",
]
RANK = {name: rank for rank, line in enumerate(LAYERS) for name in line.split()}
MODULES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (prefix + alias.name for alias in node.names)
            yield from (name for name in names if name.startswith("stordsl."))


def test_imports_go_one_way():
    upward = {
        (str(path.relative_to(ROOT)), part)
        for path, tree in MODULES.items()
        for part in (name.split(".")[1] for name in imported(tree))
        if RANK[part] > RANK[part_of(path)]
    }
    assert upward == set()


def test_no_imports_go_round_in_a_circle():
    trees = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): tree
        for path, tree in MODULES.items()
    }
    graph = {
        module: {name if name in trees else name.rpartition(".")[0] for name in imported(tree)}
        for module, tree in trees.items()
    }
    TopologicalSorter(graph).prepare()  # raises with the circle


def test_only_the_commands_print_or_exit():
    talkers = {
        part_of(path)
        for path, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "exit", "sys.exit")
    }
    assert talkers == {"cli"}


HEAVY = {"pyomo", "pulp", "linopy", "pandas", "sympy", "z3", "plotly", "openpyxl", "dask"}


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", HEAVY | {"numpy", "lark", "jinja2", "highspy"}),
        ("generate uc --target pyomo", HEAVY),
        ("solve uc", HEAVY | {"jinja2"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(line, unwanted):
    arguments = [sys.executable, "-X", "importtime", "-m", "stordsl", *line.split()]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert "typer" in loaded
    assert loaded & unwanted == set()
