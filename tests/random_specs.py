"""Makes random valid cases that use the whole language, under awkward names.

Zero satisfies nearly every row and every variable is bounded, so most of them have an optimum.
"""

import random
import re
from dataclasses import dataclass

from stordsl.language.printer import quoted

NAMES = re.findall(
    r"\w+",
    """
    load name lambda e1 free model data periods relax l pyo np range values type class None st
    end bounds inf E x x_ X I len list dict float self m prob solve build dual flow level Block
    items keys math json def if print pd xr block_ a_b a__b obj st_ rule bin general
    """,
)
MEMBERS = ["a", "b c", "a-b", "a_b", "Zürich", "1", "x,y", 'say "hi"', "=1+1", "e1", "back\\", "A"]
DESCRIPTIONS = ["", "", "plain", 'a """ b', "two\nlines \\", "<b>50% & $5_{x}</b>", "température"]

# Bundled features, with what to give them.
FEATURES = {
    "SelfDischarge": "loss = 0.25",
    "Inflow": "inflow = 0.5",
    "MinimumPower": "charge_min = 0.5",
    "DailyCycles": "cycles = 0.5",
    "Tapering": "rate = 0.5",
    "Ramping": "ramp_max = 0.5",
}


@dataclass
class Symbol:
    name: str
    indices: tuple
    rule: str = ""  # "initial" or "cyclic"


def random_case(seed):
    """An odd seed also uses features, groups of periods, curves and the rarer functions."""
    return (_StudyWriter if seed % 2 else _Writer)(random.Random(seed)).case()


class _Writer:
    def __init__(self, rng):
        self.rng = rng
        self.unused = rng.sample(NAMES, len(NAMES))
        self.periods = rng.choice([1, 2, 3, 4, 5])
        self.members, self.maps = {}, []
        self.params, self.variables, self.lines = [], [], []

    def fresh(self):
        return self.unused.pop()

    def chance(self, probability=0.5):
        return self.rng.random() < probability

    def number(self, low=1, high=4):
        return str(self.rng.randint(low * 4, high * 4) / 4)

    def add(self, line):
        description = self.rng.choice(DESCRIPTIONS)
        self.lines.append(f"{line} {quoted(description)}" if description else line)

    def some_indices(self, timed=None):
        named = self.rng.sample(list(self.members), self.rng.randint(0, len(self.members)))
        return (*named, "t") if (self.chance(0.75) if timed is None else timed) else tuple(named)

    def case(self):
        for _ in range(self.rng.randint(0, 2)):
            index = self.fresh()
            self.members[index] = self.rng.sample(MEMBERS, self.rng.randint(1, 3))
            self.add(f"index {index} = [{', '.join(map(quoted, self.members[index]))}]")
        if len(self.members) == 2:
            self.declare_map()
        if self.chance():
            self.lines.append(f"param dt[t] = {self.listing(('t',))}")
        self.declare_groups()
        self.declare_param(("t",), as_list=True)
        for _ in range(self.rng.randint(1, 3)):
            self.declare_param(self.some_indices(), as_list=self.chance())
        for _ in range(self.rng.randint(1, 4)):
            self.declare_variable()
        storage = self.declare_storage() if self.chance(0.7) else ""
        for _ in range(self.rng.randint(0, 2)):
            self.declare_let()
        for _ in range(self.rng.randint(1, 5)):
            self.declare_constraint()
        terms = [self.total(each) for each in self.variables if self.chance(0.85)]
        sense = self.rng.choice(["minimize", "maximize"])
        self.lines.append(f"{sense} {self.fresh()}: {' + '.join([*terms, self.number(-2)])}")
        self.rng.shuffle(self.lines)
        return storage + "case chance {\n  " + "\n  ".join(self.lines) + "\n}\n"

    def declare_groups(self):
        pass

    def declare_map(self):
        (source, target), name = self.rng.sample(list(self.members), 2), self.fresh()
        images = [quoted(self.rng.choice(self.members[target])) for _ in self.members[source]]
        self.add(f"param {name}[{source}] in {target} = [{', '.join(images)}]")
        self.maps.append((name, source, target))

    def listing(self, indices):
        if not indices:
            return self.number()
        count = self.periods if indices[0] == "t" else len(self.members[indices[0]])
        if indices[0] == "t" and count == 4 and self.chance():
            return f"repeat([{self.number()}, {self.number()}], 2)"
        return f"[{', '.join(self.listing(indices[1:]) for _ in range(count))}]"

    def declare_param(self, indices, as_list):
        param = Symbol(self.fresh(), indices)
        value = self.listing(indices) if as_list else self.positive(_scope(indices))
        self.add(f"{'param' if as_list or self.chance() else 'let'} {_head(param)} = {value}")
        self.params.append(param)

    def declare_variable(self):
        variable = Symbol(self.fresh(), self.some_indices())
        kind, scope = self.rng.choice(["var", "var", "binary", "integer"]), _scope(variable.indices)
        bounds = f" >= {self.rng.choice(['0', '-1.5'])}, <= {self.positive(scope)}"
        self.add(f"{kind} {_head(variable)}{bounds * (kind != 'binary')}")
        if "t" in variable.indices:
            variable.rule = self.rng.choice(["", "initial", "cyclic"])
        if variable.rule == "cyclic":
            self.lines.append(f"cyclic {variable.name}")
        elif variable.rule:
            start = Symbol(variable.name, variable.indices[:-1])
            timeless = [each for each in self.variables if "t" not in each.indices]
            value = self.number(0, 1)
            if timeless:
                value += f" + 0.5 * {self.read(self.rng.choice(timeless), _scope(start.indices))}"
            self.lines.append(f"initial {_head(start)} = {value}")
        self.variables.append(variable)

    def declare_storage(self):
        unit = Symbol(self.fresh(), self.some_indices(timed=False))
        size, text = self.positive(_scope(unit.indices)), ""
        if self.chance():
            level, flow, kind = "level", "charge", self.rng.choice(["BO", "TO", "BOR", "TOR"])
            given = f"level_max = {size}, charge_max = {self.number()}, eta_charge = 0.75"
        else:
            level, flow, pumps, limit, kind = (self.fresh() for _ in range(5))
            given = f"{limit} = {size} + {self.positive(_scope((*unit.indices, 't')))}"
            given = self.rng.choice([given, "", f"{limit} = {self.listing(('t',))}"])
            text = f"""storage {kind} {{
  param {limit}[t] = {self.listing(("t",))}
  var {level}[t] >= 0, <= {limit}[t]
  var {flow}[t] >= -1
  integer {pumps}[t] >= 0, <= 2
  initial {level} = 0.5
  constraint {self.fresh()}[t]: {level}[t] == 0.75^dt[t] * {level}[t-1] + {flow}[t] * dt[t]
  constraint {self.fresh()}[t]: {flow}[t] <= 0.75 * {pumps}[t] <= 1.25
}}
"""
        self.add(f"use {_head(unit)} = {kind} {{ {given} }}")
        rule = self.rng.choice(["initial", "cyclic"])
        if rule == "cyclic":
            self.lines.append(f"cyclic {unit.name}.{level}")
        self.variables.append(Symbol(f"{unit.name}.{level}", (*unit.indices, "t"), rule))
        self.variables.append(Symbol(f"{unit.name}.{flow}", (*unit.indices, "t")))
        return text

    def declare_let(self):
        let = Symbol(self.fresh(), self.some_indices())
        if "t" in let.indices and self.chance(0.3):  # it has no value in the first period
            self.add(f"let {_head(let)} = {self.linear(_scope(let.indices), guarded=True)}")
        else:
            self.add(f"let {_head(let)} = {self.linear(_scope(let.indices))}")
            self.variables.append(let)

    def declare_constraint(self):
        row = Symbol(self.fresh(), self.some_indices())
        scope, guarded = _scope(row.indices), "t" in row.indices and self.chance(0.3)
        conditions = ["t > first"] * guarded + [self.condition(scope)] * self.chance(0.3)
        head = _head(row) + " where " * bool(conditions) + " and ".join(conditions)
        body, limit = self.linear(scope, guarded), f"2 * {self.positive(scope)}"
        if self.chance(0.2):
            gauge = Symbol(self.fresh(), row.indices)
            self.add(f"var {_head(gauge)} >= -40, <= 40")
            self.add(f"constraint {head}: {body} == {_head(gauge)}")
            self.variables.append(gauge)
        else:
            forms = [f"{body} <= {limit}", f"{limit} >= {body}", f"-{limit} <= {body} <= {limit}"]
            self.add(f"constraint {head}: {self.rng.choice(forms)}")

    def subscript(self, index, scope):
        options = [name for name, runs_over in scope.items() if runs_over == index] * 4
        if index == "t":
            return self.rng.choice([*options, "first", "last"])
        options += [
            f"{name}[{source}]" for name, source, to in self.maps if to == index and source in scope
        ] * 3
        return self.rng.choice([*options, quoted(self.rng.choice(self.members[index]))])

    def read(self, symbol, scope, guarded=False):
        subscripts = [self.subscript(index, scope) for index in symbol.indices]
        if "t" in symbol.indices and self.chance():
            shifts = {"cyclic": ["-1", "+1", "-2"], "initial": ["-1"], "": [""]}[symbol.rule]
            subscripts[-1] += "-1" if guarded and subscripts[-1] == "t" else self.rng.choice(shifts)
        return _head(Symbol(symbol.name, subscripts))

    def positive(self, scope, depth=2):
        if depth == 0 or self.chance(0.4):
            known = self.params and self.chance(0.7)
            return self.read(self.rng.choice(self.params), scope) if known else self.number()
        a, b = self.positive(scope, depth - 1), self.positive(scope, depth - 1)
        forms = [f"({a} + {b})", f"({a} / {b})", f"min({a}, {b})", f"max({a}, {b}, 2)"]
        forms += [f"({a}^0.5)", f"(abs({a} - {b}) + 1)", "(sum(t: dt[t]) / last)"]
        return self.rng.choice(forms + [f"({a} * dt[t])"] * ("t" in scope))

    def condition(self, scope):
        options = [f"{self.rng.choice(['1', '3'])} < {self.read(self.params[0], scope)}"]
        for name, index in scope.items():
            if index == "t":
                options += [f"{name} < last", f"({name} == 2 or not {name} != last)"]
            else:
                options += [
                    f"{name} {sign} {self.subscript(index, scope)}" for sign in ("==", "!=")
                ]
        return self.rng.choice(options)

    def linear(self, scope, guarded=False, depth=2):
        terms = [self.term(scope, guarded, depth) for _ in range(self.rng.randint(1, 3))]
        return terms[0] + "".join(f" {self.rng.choice('+-')} {term}" for term in terms[1:])

    def term(self, scope, guarded, depth):
        if depth == 0 or self.chance(0.6):
            variable = self.read(self.rng.choice(self.variables), scope, guarded)
            factor = self.positive(scope, 1)
            return self.rng.choice([variable, f"{factor} * {variable}", f"{variable} / {factor}"])
        if self.chance(0.2):
            return f"{self.number(-1, 1)} * ({self.linear(scope, guarded, depth - 1)})"
        index = self.rng.choice([*self.members, "t"])
        head, inner = index, {**scope, index: index}
        if index == "t" and "t" in scope and self.chance(0.7):
            head = f"k in {self.rng.choice(['t - 1 .. t', 'first .. t', 't + 1 .. t + 2'])}"
            inner = {**scope, "k": "t"}
        where = f" where {self.condition(inner)}" * self.chance()
        return f"sum({head}{where}: {self.linear(inner, guarded and head != 't', depth - 1)})"

    def total(self, symbol):
        weight = f"({self.positive(_scope(symbol.indices), 1)} - {self.number(1, 3)})"
        term = f"{weight} * {_head(symbol)}"
        return f"sum({', '.join(symbol.indices)}: {term})" if symbol.indices else term


class _StudyWriter(_Writer):
    def __init__(self, rng):
        super().__init__(rng)
        self.unused += ["feature", "cost", "floor", "calendar", "add", "with", "next", "money"]
        self.unused = rng.sample(self.unused, len(self.unused))
        self.ring = None  # an index whose members only the data settles, and the map into it

    def declare_groups(self):
        name = self.fresh()
        if self.members and self.chance():
            index = self.rng.choice(list(self.members))
            labels = (quoted(self.rng.choice(self.members[index])) for _ in range(self.periods))
            self.add(f"param {name}[t] in {index} = [{', '.join(labels)}]")
            self.maps.append((name, "t", index))
            return
        self.ring = index, _ = self.fresh(), name
        span = self.rng.choice(['"2h"', '"4h"', '"day"', '"week", "2024-12-29"'])
        self.lines += [f"index {index}", f"param {name}[t] in {index} = calendar({span})"]

    def declare_storage(self):
        if self.chance(0.3):
            return super().declare_storage()
        unit = Symbol(self.fresh(), self.some_indices(timed=False))
        feature, index, weight, share, fee = (self.fresh() for _ in range(5))
        if {index, weight, share, fee} & {"level", "flow"}:
            return super().declare_storage()
        base, other = self.rng.choice(["BO", "TO", "TOR"]), self.rng.choice(list(FEATURES))
        varies = not unit.indices and other != "DailyCycles" and self.chance()
        size = self.listing(("t",)) if varies else self.number()
        given = f"level_max = {size}, charge_max = {self.number()}, {FEATURES[other]}"
        self.add(f"use {_head(unit)} = {base} with {feature}, {other} {{ {given} }}")
        self.variables.append(Symbol(f"{unit.name}.level", (*unit.indices, "t"), "initial"))
        self.variables.append(Symbol(f"{unit.name}.charge", (*unit.indices, "t")))
        part = f"{share}[{index},t]"
        return f"""feature {feature} {{
  index {index}
  param {weight}[{index}] = [{self.number()}, {self.number()}]
  var {part}: MW >= 0, <= position({index}) * 500 [kW]
  add balance[t]: sum({index}: {part}) * {self.rng.choice(["dt[t]", "0 [h]"])}
  cost {fee}[t] = sum({index}: {weight}[next({index})] * {part}) / 4 [MW]
}}
"""

    def declare_constraint(self):
        if self.ring and self.chance(0.4):
            self.declare_group_rows()
        elif self.chance(0.25):
            self.declare_curve()
        else:
            super().declare_constraint()

    def declare_group_rows(self):
        (index, group), peak, now = self.ring, self.fresh(), {"t": "t"}
        self.add(f"var {peak}[{index}] >= 0, <= 1 + position(previous({index}))")
        self.add(f"constraint {self.fresh()}[t]: {self.linear(now)} <= {peak}[{group}[t]]")
        total = f"sum(t where {group}[t] == {index}: {self.linear(now)})"
        self.add(f"constraint {self.fresh()}[{index}]: {total} + {peak}[next({index})] <= 3")

    def declare_curve(self):
        y, (index, xs, ys, row) = (
            Symbol(self.fresh(), self.some_indices()),
            (self.fresh() for _ in range(4)),
        )
        x = self.term(_scope(y.indices), False, 0)
        self.lines += [f"index {index}", f"param {xs}[{index}] = [-2, 0, {self.number()}, 9]"]
        self.add(f"param {ys}[{index}] = [{', '.join(self.number(-2) for _ in range(4))}]")
        self.add(f"var {_head(y)}")
        curve = f"piecewise({x}, {index}: {xs}[{index}], {ys}[{index}])"
        self.add(f"constraint {_head(Symbol(row, y.indices))}: {_head(y)} == {curve}")
        self.variables.append(y)

    def fresh(self):
        return self.unused.pop() if self.unused else f"spare{self.rng.getrandbits(40)}"

    def subscript(self, index, scope):
        member = super().subscript(index, scope)
        turns = index != "t" and member in scope and self.chance(0.2)
        return f"{self.rng.choice(['next', 'previous'])}({member})" if turns else member

    def positive(self, scope, depth=2):
        if depth == 0 or self.chance(0.7):
            return super().positive(scope, depth)
        a, b = self.positive(scope, depth - 1), self.positive(scope, depth - 1)
        forms = [f"ceil({a})", f"(floor({a}) + 1)", f"(mod({a}, {b}) + 1)"]
        forms += [f"position({name})" for name, index in scope.items() if index != "t"]
        if self.params:
            forms.append(f"if({self.condition(scope)}, {a}, {b})")
        if "t" in scope:
            forms += ['(1 + clock("hour") / 8)', f"if(t > first, dt[t-1], {a})"]
        return self.rng.choice(forms)


def _scope(indices):
    return {index: index for index in indices}


def _head(symbol):
    return symbol.name + f"[{','.join(symbol.indices)}]" * bool(symbol.indices)
