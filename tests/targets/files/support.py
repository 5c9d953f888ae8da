"""Writes files from specs, and has each outside reader solve them."""

import importlib
import re
import shutil
import subprocess

import highspy
import pytest

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec, spec_from_text
from stordsl.matrix.assemble import build_matrix
from stordsl.targets.protocol import Job

FORMATS = ("lp", "mps")


def model_of(spec):
    """A bundled name, or the text of a spec."""
    return compile_spec(spec_from_text(spec) if "{" in spec else load_spec(spec))


def matrix_of(spec, data=None, relax=False):
    model = model_of(spec)
    return build_matrix(bind(model, read(model, data)), relax)


def written(target, spec, data=None, relax=False, note=lambda _: None):
    model = model_of(spec)
    write = importlib.import_module(f"stordsl.targets.{target}").TARGET.write
    return b"".join(write(Job(model, read(model, data), relax, note))).decode()


def run_program(name, *arguments, folder):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    done = subprocess.run(
        [name, *arguments],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=120,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def read_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def _highs(path):
    highs = read_by_highs(path)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def _glpk(path):
    flag = {".lp": "--lp", ".mps": "--freemps"}[path.suffix]
    log = run_program("glpsol", flag, path.name, "-o", "glpk.txt", folder=path.parent)
    assert "warning" not in log
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
        return None
    report = (path.parent / "glpk.txt").read_text()
    return float(re.search(r"OPTIMAL\nObjective:.* = (\S+)", report)[1])


def _cbc(path):
    log = run_program("cbc", path.name, "solve", "solution", "cbc.txt", folder=path.parent)
    assert "###" not in log  # how it marks a name or a line that it passed over
    verdict = (path.parent / "cbc.txt").read_text()
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return None
    return float(re.match(r"Optimal - objective value (\S+)", verdict)[1])


def _scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    if model.getStatus() == "infeasible":
        return None
    assert model.getStatus() == "optimal"
    return model.getObjVal()


# Each returns the file's optimum, or None if it is infeasible.
READERS = {"highs": _highs, "glpk": _glpk, "cbc": _cbc, "scip": _scip}
