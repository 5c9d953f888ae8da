"""Rolls over a case, and makes one checked schedule of the kept periods."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.errors import Code, StorError, error, listed
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.operations import value
from stordsl.matrix.scaling import Scaling
from stordsl.solving import registry
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.diagnosis.explain import Explanation, explain_infeasible, explain_unbounded
from stordsl.solving.methods.rolling.outlook import first_periods
from stordsl.solving.methods.rolling.programs import Programs, StepProgram
from stordsl.solving.methods.rolling.solver import solve_step
from stordsl.solving.methods.rolling.steps import Rolling, Step, steps_over
from stordsl.solving.outcome import Outcome, Rolled
from stordsl.solving.protocol import Options, Solution
from stordsl.solving.scaled import rescaled
from stordsl.solving.solve import attempt
from stordsl.system.progress import Progress


def roll(instance: Instance, how: Rolling, options: Options, explain: bool) -> Outcome:
    _refuse_cyclic(instance)
    steps, started = steps_over(instance, how.ahead, how.keep), time.perf_counter()
    options.report(Progress("building"))
    matrix = build_matrix(instance, options.relax)
    run = _Roll(matrix, steps, how)
    outcome = attempt(matrix, registry.DEFAULT, run.solve, options, time.perf_counter() - started)
    if outcome.violations:
        message = f"the rolled schedule breaks the spec: {outcome.violations[0]}"
        remedy = "look for very large or very small numbers"
        raise error(Code.SCHEDULE_BREAKS_SPEC, message, remedy)
    rolled = Rolled(str(how.ahead), str(how.keep), run.done, run.kept, instance.periods)
    outcome = replace(outcome, rolled=rolled)
    if outcome.solution.status in ("infeasible", "unbounded"):
        return replace(outcome, explanation=run.explained(outcome, options)) if explain else outcome
    return outcome if outcome.schedule or not run.done else run.cut_to_kept(outcome)


class _Roll:
    def __init__(self, matrix: Matrix, steps: list[Step], how: Rolling) -> None:
        self._matrix, self._steps, self._how = matrix, steps, how
        self._latest: StepProgram | None = None
        self.done = 0

    @property
    def kept(self) -> int:
        return self._steps[self.done - 1].kept if self.done else 0

    def solve(self, scaled: Matrix, options: Options) -> Solution:
        """A back end. The steps are made in the case's units, and scaled as the whole case is."""
        scaling, self.done = options.scaling or Scaling.none(scaled), 0
        try:
            stop = self._roll(scaling, options)
        except KeyboardInterrupt:
            stop = Solution("limit", interrupted=True)
        if stop:
            status = "limit" if stop.cut_short else stop.status
            notes = (*stop.notes, self._why_stopped(stop))
            return Solution(status, interrupted=stop.interrupted, notes=notes)
        point = self._programs.point_after(self.kept) / scaling.columns
        notes = _chosen_anew(self._matrix.instance) if len(self._steps) > 1 else ()
        return Solution("feasible", value(scaled, point), None, point, notes=notes, complete=True)

    def explained(self, outcome: Outcome, options: Options) -> Explanation:
        if self._latest is None:  # the whole case has a row or bound that no schedule meets
            return explain_infeasible(self._matrix, options)
        matrix = self._programs.named(self._latest)
        infeasible = outcome.solution.status == "infeasible"
        found = (explain_infeasible if infeasible else explain_unbounded)(matrix, options)
        fixed = f", with those up to {self.kept:,} fixed as they were kept" if self.kept else ""
        step = f"Step {self.done + 1:,} plans {self._periods(self._latest.step)}{fixed}."
        return replace(found, headline=f"{step}\n{found.headline}")

    def cut_to_kept(self, outcome: Outcome) -> Outcome:
        matrix, kept = self._matrix, self.kept
        values = matrix.by_variable(self._programs.point_after(kept))
        instance = _shortened(matrix.instance, kept)
        symbols = instance.model.symbols
        values = {
            x: table[..., :kept] if symbols[x].timed else table for x, table in values.items()
        }
        objective = None
        with suppress(StorError):  # it may read a period that so short a case lacks
            objective = self._programs.objective_after(kept)
        return replace(
            outcome,
            matrix=replace(matrix, instance=instance),
            solution=replace(outcome.solution, objective=objective),
            schedule=Schedule(instance, values),
        )

    def _roll(self, scaling: Scaling, options: Options) -> Solution | None:
        """Returns the answer to the step that stopped it, if one did."""

        def report(_: Progress) -> None:
            options.report(Progress(f"rolling, step {self.done + 1:,} of {len(self._steps):,}"))

        started = time.monotonic()
        self._programs = Programs(self._matrix, self._how.believed, scaling.columns)
        for step in self._steps:
            report(Progress("rolling"))
            left = replace(options.after(time.monotonic() - started), report=report)
            if left.time_limit == 0:
                return Solution("limit")
            self._latest = latest = self._build(step)
            solution = self._solve(latest, scaling, left)
            if solution.point is None or solution.cut_short or solution.interrupted:
                return solution
            self._programs.keep(latest, solution.point)
            self.done += 1
        return None

    def _build(self, step: Step) -> StepProgram:
        try:
            return self._programs.build(step)
        except StorError as failure:
            fault = failure.problems[0]
            message = f"in the step that plans {self._periods(step)}, {fault.message}"
            remedy = f"there `last` is {step.last}; look further ahead, or guard this with `where`"
            raise error(Code.CANNOT_ROLL, message, remedy, fault.at) from None

    def _solve(self, latest: StepProgram, whole: Scaling, options: Options) -> Solution:
        if options.scaling is None:
            return solve_step(latest.program, options, self._how.plain)
        own = replace(whole, columns=whole.columns[latest.columns]).with_rows_of(latest.program)
        solution = solve_step(own.apply(latest.program), options, self._how.plain)
        return rescaled(solution, own.columns, own.objective)

    def _why_stopped(self, stop: Solution) -> str:
        step = self._steps[min(self.done, len(self._steps) - 1)]
        if not stop.cut_short:
            return f"step {self.done + 1:,}, which plans {self._periods(step)}, is {stop.status}"
        if not self.done:
            return "not even the first step was solved"
        periods = self._matrix.instance.periods
        return f"only the first {self.kept:,} of {periods:,} periods were rolled and are reported"

    def _periods(self, step: Step) -> str:
        labels = self._matrix.instance.period_labels
        when = f" ({labels[step.fixed]} to {labels[step.last - 1]})" if labels else ""
        return f"periods {step.fixed + 1:,} to {step.last:,}{when}"


def _refuse_cyclic(instance: Instance) -> None:
    for variable in (each for each in instance.model.variables if each.cyclic):
        message = f"'{variable.name}' is cyclic, so its start depends on an end that no step sees"
        remedy = "give it an `initial` value; a row on its value at `last` holds in every step"
        raise error(Code.CANNOT_ROLL, message, remedy, variable.at)


def _chosen_anew(instance: Instance) -> tuple[str, ...]:
    dated = {"t", *first_periods(instance)}
    names = [each.name for each in instance.model.variables if not dated & set(each.indices)]
    note = f"each step chooses {listed(names)} anew; the result has the last step's choice"
    return (note,) if names else ()


def _shortened(instance: Instance, periods: int) -> Instance:
    symbols, labels, starts = instance.model.symbols, instance.period_labels, instance.period_starts
    return replace(
        instance,
        periods=periods,
        params={
            name: np.asarray(table[..., :periods] if symbols[name].timed else table)
            for name, table in instance.params.items()
        },
        period_labels=labels and labels[:periods],
        period_starts=None if starts is None else starts[:periods],
    )
