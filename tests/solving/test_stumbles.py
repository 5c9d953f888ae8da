"""HiGHS can end with a solve error on a sound model, and then succeed by another path."""

import highspy
import pytest

import stordsl
from tests.targets.python.support import module, run


def trip(monkeypatch, is_tripped):
    status = highspy.Highs.getModelStatus
    error = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda h: error if is_tripped(h) else status(h)
    )


def with_presolve(highs):
    return highs.getOptions().presolve != "off"


def test_a_solve_error_is_tried_again(backend, monkeypatch):
    expected = stordsl.solve("network", relax=True).objective
    trip(monkeypatch, with_presolve)
    result = stordsl.solve("network", relax=True, backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected))


def test_an_error_on_every_path_is_no_optimum(monkeypatch):
    trip(monkeypatch, lambda _: True)
    result = stordsl.solve("network", relax=True)
    assert result.status != "optimal"
    assert any("HiGHS gave up" in note for note in result.notes)


@pytest.mark.parametrize("target", ["pyomo", "pulp", "linopy"])
def test_a_generated_script_tries_again(target, monkeypatch, capfd):
    expected = stordsl.solve("network", relax=True).objective
    trip(monkeypatch, with_presolve)
    _, answer, _ = run(module("network", target), capfd, "--relax")
    assert (answer["status"], answer["objective"]) == ("optimal", pytest.approx(expected))
