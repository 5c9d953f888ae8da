"""How the run of a solver other than HiGHS ended. This is the one place that reads its statuses.

The libraries' own words lose too much: PuLP 3 calls Ctrl-C optimal, and each hides a schedule
behind some limit. So a solver that runs in this process is asked itself, and the library's word
counts only for the others.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

# "no optimum" is infeasible or unbounded, which libraries and presolvers mix up.
Meaning = Literal["proved", "no optimum", "interrupted", "stopped"]


@dataclass(frozen=True)
class Ending:
    meaning: Meaning
    text: str  # the solver's or the library's word for it
    has_schedule: bool
    gap: float | None = None  # from the schedule's value to the bound, in the objective's unit
    values: Callable[[], Mapping[str, float]] | None = None  # by the solver's column names


def read_ending(solver: str, native: Any, word: str, has_schedule: bool) -> Ending:
    """`native` is the solver's own model, if any. The rest is what the library says."""
    reader = _READERS.get(type(native).__module__.partition(".")[0])
    ending = reader(native) if reader else Ending(_meaning_of(solver, word), word, has_schedule)
    if ending.meaning == "no optimum":  # a point on an unbounded ray is no schedule
        return Ending("no optimum", ending.text, False)
    is_bounded = ending.gap is not None and ending.gap < _NO_BOUND
    return ending if is_bounded else replace(ending, gap=None)


def _meaning_of(solver: str, word: str) -> Meaning:
    word = word.lower()
    if re.search("interrupt|ctrl", word):
        return "interrupted"
    if re.search("infeasible|unbounded|undefined|empty", word) or (solver, word) == (
        "glpk",
        "other",
    ):
        return "no optimum"
    # GLPK says no more of a stop at the gap than of one at the time limit: the clock decides.
    at_gap = solver == "glpk" and re.search("feasible|non-optimal", word)
    return "proved" if at_gap or re.match("optimal|gaplimit", word) else "stopped"


def _gurobi(model: Any) -> Ending:
    meanings: dict[int, Meaning] = {2: "proved", 11: "interrupted"}
    meanings |= dict.fromkeys((3, 4, 5), "no optimum")
    found = model.SolCount > 0
    return Ending(
        meanings.get(model.Status, "stopped"),
        f"status {model.Status}",
        found,
        abs(model.ObjVal - model.ObjBound) if found and model.IsMIP else None,
        lambda: {each.VarName: each.X for each in model.getVars()},
    )


def _cplex(model: Any) -> Ending:
    solution = model.solution
    name = solution.status[solution.get_status()]
    meanings: dict[str, Meaning] = {
        **dict.fromkeys(("optimal", "MIP_optimal", "optimal_tolerance"), "proved"),
        **dict.fromkeys(
            ("abort_user", "MIP_abort_feasible", "MIP_abort_infeasible"), "interrupted"
        ),
    }
    no_optimum = re.fullmatch("(MIP_)?(infeasible|unbounded|infeasible_or_unbounded)", name)
    found = not no_optimum and solution.get_solution_type() != solution.type.none
    found = found and solution.is_primal_feasible()
    gap = None
    if found and model.get_problem_type() == model.problem_type.MILP:
        gap = abs(solution.get_objective_value() - solution.MIP.get_best_objective())
    return Ending(
        "no optimum" if no_optimum else meanings.get(name, "stopped"),
        name,
        found,
        gap,
        lambda: dict(zip(model.variables.get_names(), solution.get_values(), strict=True)),
    )


def _xpress(model: Any) -> Ending:
    facts = model.attributes
    status, stop = int(facts.solstatus), int(facts.stopstatus)
    meanings: dict[int, Meaning] = {1: "proved", 3: "no optimum", 4: "no optimum"}
    found = status in (1, 2)
    at_gap = found and stop == 5
    return Ending(
        "interrupted" if stop in (2, 9) else meanings.get(1 if at_gap else status, "stopped"),
        f"solution status {status}, stop status {stop}",
        found,
        abs(facts.objval - facts.bestbound) if found and facts.originalmipents else None,
        lambda: dict(zip((x.name for x in model.getVariable()), model.getSolution(), strict=True)),
    )


def _scip(model: Any) -> Ending:
    name, found = model.getStatus(), model.getNSols() > 0
    return Ending(
        "no optimum" if name == "inforunbd" else _meaning_of("scip", name),
        name,
        found,
        abs(model.getPrimalbound() - model.getDualbound()) if found else None,
        lambda: {each.name: model.getSolVal(model.getBestSol(), each) for each in model.getVars()},
    )


_NO_BOUND = 1e19  # the solvers' infinities start at 1e20
_READERS = {"gurobipy": _gurobi, "cplex": _cplex, "xpress": _xpress, "pyscipopt": _scip}
