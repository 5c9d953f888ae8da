"""A roll keeps, in each step, an optimum of the whole case up to the end of its look-ahead."""

import pytest

from stordsl.solving.protocol import Options
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study
from tests.solving.methods.rolling import literal
from tests.solving.methods.rolling.cases import COVERING, random_roll

QUICK = COVERING + 3
SEEDS = [*range(QUICK), *(pytest.param(n, marks=pytest.mark.slow) for n in range(QUICK, 300))]


@pytest.mark.parametrize("seed", SEEDS)
def test_each_step_keeps_an_optimum_of_the_case_so_far(seed):
    spec, series, forecast, how = random_roll(seed)
    relax = how.pop("relax")
    method = Method(options=Options(relax, gap=0), forecast=forecast or None, **how)
    outcome = solve_study(study := Study(spec, data=series), method)
    # Where optima tie, the literal roll goes on from the one that was kept.
    schedule = outcome.schedule and outcome.schedule.variables
    for count, (fixed, kept, last) in enumerate(literal.steps(len(series["price"]), **how)):
        matrix = literal.case_of_step(study.model, series, forecast, kept, last, relax)
        best = literal.solved(matrix, schedule, fixed)
        if best is None:
            assert (outcome.solution.status, outcome.rolled.steps) == ("infeasible", count)
            assert outcome.explanation.culprits
            return
        if outcome.schedule:
            as_kept = literal.solved(matrix, schedule, kept)
            assert as_kept.objective == pytest.approx(best.objective, abs=1e-4)
        else:
            schedule = matrix.by_variable(best.point)
    assert outcome.solution.status == "feasible"
    assert outcome.solution.objective == pytest.approx(best.objective, abs=1e-4)
