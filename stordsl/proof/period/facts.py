"""What a proof may assume of the params in the periods that it looks at."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.exact.conditions import Condition, any_of, compared
from stordsl.proof.exact.polynomials import Ratio
from stordsl.proof.period.functions import clock_facts
from stordsl.proof.period.requires import met
from stordsl.proof.period.storage import Storage, is_of_a_group
from stordsl.proof.period.translator import Translator
from stordsl.proof.period.views import LATER, NOW, UNIT, View, is_plain


class Facts:
    def __init__(
        self,
        storages: Sequence[Storage],
        also_read: list[e.Expr],
        translator: Callable[[Storage, View], Translator],
    ) -> None:
        self._storages, self._translator = storages, translator
        read = [*also_read, *(expr for each in storages for expr in each.expressions(LATER))]
        # Then what is proved of one period is proved of the first and the last as well.
        self.is_uniform = all(map(is_plain, read))
        self.links_periods = not all(
            _reads_one_period(storage.model, each.condition)
            for storage in storages
            for each in storage.model.requirements
        )
        nodes = [node for expr in read for node in e.walk(expr)]
        self._clocks = dict.fromkeys(node.part for node in nodes if isinstance(node, e.Clock))
        self._periods_read = dict.fromkeys(
            period
            for node in nodes
            if isinstance(node, e.Ref | e.Clock)
            for period in e.children(node)
            if isinstance(period, e.Number)
            or (e.shift_of(period) and e.free_names(period) <= {TIME})
        )

    def of(self, view: View, tolerant: bool = False) -> Iterator[Condition]:
        periods = view.periods
        if not view.whole:
            translator = self._translator(self._storages[0], view)
            periods = [view.now, view.now - UNIT]
            periods += [translator.value(each, {TIME: view.now}) for each in self._periods_read]
            for part in self._clocks:
                clocks = (translator.value(e.Clock(part, NOW), {TIME: each}) for each in periods)
                yield from (clock_facts(part, value) for value in clocks)
        if not view.whole and not self.is_uniform:
            yield _counts_from_zero(view.last - view.now)
            if view.now != UNIT:
                yield _counts_from_zero(view.now - UNIT - UNIT)
        for storage in self._storages:
            translator = self._translator(storage, view)
            model = translator.core.model
            usable = [each for each in model.requirements if not _is_about_groups(model, each)]
            for period in dict.fromkeys(periods):
                at = {TIME: period}
                yield compared(translator.value(e.Ref(ir.DT, (NOW,)), at), ">")
                for each in usable:
                    # Period t-1 may not exist. It is harmless to give it another period's values.
                    if period in view.periods or _reads_one_period(model, each.condition):
                        yield met(translator, each.condition, at, tolerant)


def _counts_from_zero(number: Ratio) -> Condition:
    """True of 0, 1, 2, ..., and as much of being whole as the guards of a spec need."""
    return any_of([compared(number, "=="), compared(number - UNIT, ">=")])


def _is_about_groups(model: ir.Model, requirement: ir.Requirement) -> bool:
    """Whether it reads only data that no row of a period does."""
    read = [is_of_a_group(model, model.symbols[name]) for name in ir.names_read(requirement)]
    return bool(read) and all(read)


def _reads_one_period(model: ir.Model, expr: e.Expr) -> bool:
    read = (model.symbols[ref.name] for ref in e.references(expr))
    bodies = [each.default for each in read if isinstance(each, ir.Param) and each.derived]
    return is_plain(expr) and all(_reads_one_period(model, body) for body in bodies if body)
