"""Asks z3 for real numbers that meet some conditions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from threading import Thread
from typing import Any

from stordsl.proof.exact.budget import Budget, Undecided
from stordsl.proof.exact.conditions import OPERATOR_OF, Condition, HasSign, symbols_of
from stordsl.proof.exact.polynomials import Poly

# In z3's own steps, so that an answer does not depend on the machine's speed.
QUICK, THOROUGH = 300_000, 3_000_000

_STEPS_PER_WORK = 100
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 1.0


class Nlsat:
    def __init__(self, budget: Budget) -> None:
        import z3

        self._z3 = z3
        self._context = z3.Context()
        self._budget = budget

    def solve(self, conditions: Sequence[Condition], steps: int) -> dict[str, Fraction] | None:
        """None if there are no such numbers. An irrational one comes back rounded."""
        self._budget.check()
        names = list(dict.fromkeys(name for each in conditions for name in symbols_of(each)))
        # z3's time on one question varies wildly with the order of its variables.
        for allowed in (steps // 30, steps):
            for order in (names, names[::-1]):
                try:
                    return self._attempt(conditions, order, allowed)
                except Undecided:
                    continue
        raise Undecided("z3 could not settle a condition on the params")

    def _attempt(
        self, conditions: Sequence[Condition], names: list[str], steps: int
    ) -> dict[str, Fraction] | None:
        z3 = self._z3
        alias = {name: f"x{place}" for place, name in enumerate(names)}
        solver = z3.Tactic("qfnra-nlsat", self._context).solver()
        solver.set("rlimit", steps, "ctrl_c", False)
        declarations = "".join(f"(declare-const {each} Real)" for each in alias.values())
        solver.from_string(
            declarations + "".join(f"(assert {_condition(each, alias)})" for each in conditions)
        )
        answer = self._interruptible(solver)
        if answer == "unsat":
            return None
        if answer != "sat":
            self._budget.spend(steps // _STEPS_PER_WORK)
            raise Undecided
        model = solver.model()
        values = {}
        for name, short in alias.items():
            value = model.eval(z3.Real(short, self._context), model_completion=True)
            exact = value.approx(12) if z3.is_algebraic_value(value) else value
            values[name] = Fraction(exact.as_string())
        return values

    def _interruptible(self, solver: Any) -> str:
        """Waits for z3 in a way that lets Ctrl-C and the time limit through."""
        answers: list[str] = []

        def check() -> None:
            try:
                answers.append(str(solver.check()))
            except self._z3.Z3Exception:
                answers.append("unknown")

        worker = Thread(target=check, name="stordsl-z3", daemon=True)
        worker.start()
        try:
            while not answers:
                worker.join(_POLL_SECONDS)
                self._budget.check()
        except BaseException:
            self._context.interrupt()
            worker.join(_GRACE_SECONDS)
            raise
        return answers[0]


def _condition(condition: Condition, alias: Mapping[str, str]) -> str:
    if isinstance(condition, HasSign):
        operator = OPERATOR_OF[condition.signs]
        word = {"==": "=", "!=": "distinct"}.get(operator, operator)
        return f"({word} {_poly(condition.poly, alias)} 0.0)"
    head = "and true" if condition.needs_all else "or false"
    return f"({head} {' '.join(_condition(part, alias) for part in condition.parts)})"


def _poly(poly: Poly, alias: Mapping[str, str]) -> str:
    terms = []
    for monomial, factor in sorted(poly.terms.items()):
        number = f"{factor}.0" if factor > 0 else f"(- {-factor}.0)"
        names = " ".join(alias[name] for name in monomial)
        terms.append(f"(* {number} {names})" if names else number)
    return f"(+ 0.0 {' '.join(terms)})"
