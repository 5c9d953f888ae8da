"""The back ends that solve a written file give their answer in the matrix's terms."""

import numpy as np
import pytest

from stordsl.errors import StorError
from stordsl.solving.backends import lp, mps
from stordsl.solving.drivers.from_file import solve_from_file
from stordsl.solving.protocol import Options
from stordsl.targets.lp import pieces
from tests.targets.files.cases import CASES
from tests.targets.files.support import matrix_of

each_backend = pytest.mark.parametrize("backend", [lp, mps], ids=["lp", "mps"])


@each_backend
@pytest.mark.parametrize("case", CASES)
def test_point_is_feasible_and_optimal_in_the_matrix(case, backend):
    spec, optimum = CASES[case]
    matrix = matrix_of(spec)
    solution = backend.solve(matrix, Options(gap=0))
    if optimum is None:
        assert (solution.status, solution.point) == ("infeasible", None)
        return
    point = solution.point
    assert solution.status == "optimal"
    assert [solution.objective, solution.bound] == pytest.approx([optimum, optimum])
    assert matrix.cost @ point + matrix.offset == pytest.approx(optimum)
    assert np.all((matrix.column_lower - 1e-6 <= point) & (point <= matrix.column_upper + 1e-6))
    rows = np.repeat(np.arange(matrix.rows), np.diff(matrix.row_starts))
    activity = np.bincount(rows, matrix.entry_values * point[matrix.entry_columns], matrix.rows)
    assert np.all((matrix.row_lower - 1e-6 <= activity) & (activity <= matrix.row_upper + 1e-6))


@each_backend
def test_unbounded(backend):
    matrix = matrix_of("case c { integer n >= 0 maximize gain: n }")
    assert backend.solve(matrix, Options()).status == "unbounded"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (b"v_on(base,1)", b"v_lost", r"lacks the columns 'v_on\(base,1\)'"),
        (b" <= ", b" <= <= ", "cannot read"),
    ],
)
def test_a_broken_file_is_an_error(old, new, complaint):
    def broken(program):
        return (piece.replace(old, new) for piece in pieces(program))

    with pytest.raises(StorError, match=f"E735.*{complaint}"):
        solve_from_file(matrix_of("uc"), Options(), ".lp", broken)
