"""Pairs of nearly equal storages, and cases that read them in every way, with data on the edges."""

from dataclasses import dataclass

CORE = """
  param size  param start  param usable  param p[t]  param q
  require 0 <= usable <= start <= size and 0 <= p[t] <= 1 and 0 <= q <= 1
  var level[t] >= 0  var flow[t] >= -3, <= 3  var x[t] >= 0, <= 4  binary on[t]
  initial level = start
  constraint balance[t]: level[t] == level[t-1] + flow[t]
  constraint room[t]: level[t] <= size
  constraint switch[t]: x[t] <= 1 + 3 * on[t]
  constraint drain[t]: flow[t] <= 3 - 4 * on[t]
"""


def each(template, *fillings):
    return [template.replace("@", filling) for filling in fillings]


def guarded(name, *guards):
    return each(f"constraint {name}[t] where @: x[t] <= 0.5", *guards)


CURVE = """index k  param at[k] = [0, 1, 4]  param y_at[k] = [0, 3, 2]  var y[t] >= -9, <= 9
  constraint curve[t]: y[t] @"""
SHARES = """index j  param cap[j] = [1, 2]  require cap[j] >= 0  var part[j,t] >= 0, <= cap[j]
  constraint parts[t]: sum(j: part[j,t]) == x[t]  @"""

# Each part has wordings of which some mean the same, and the others nearly do.
PARTS = [
    guarded("a", "1 - p[t] >= 0.1", "p[t] <= 0.9", "0.9 >= p[t]", "not 1 - p[t] < 0.1"),
    guarded("b", "3 * q >= 0.9", "q >= 0.3", "q >= 0.1 + 0.2", "0.9 <= 3 * q", "q - 0.3 >= 0"),
    guarded("c", "start > size", "q > 2", "size < start", "q > 1", "q < -1"),
    guarded("d", "(-1)^t > 0", "t < 0", "(-1)^t == 1", "(q - 1)^t > 2", "(q - 1)^t < 0"),
    guarded("e", "t < last and p[t+1] > p[t]", "t != last and p[t] < p[t+1]", "t == last"),
    guarded("f", "mod(t, 2) == 0", "mod(t, 2) != 1", "floor(t / 2) == 1", "ceil(q) > 1", "t < 0"),
    guarded("g", 'clock("hour") >= 1', 'not clock("hour") < 1', 'clock("hour") > 24', "t < 0"),
    ["", "initial x = 0", "initial x = q", "initial x = 2 * q - q", "cyclic x"],
    each(
        "initial on = q  var z[t] >= 0  initial z = 0  constraint z1[t]: z[t] <= 1 + on[t-1]"
        "  constraint z2[t]: z[t] <= 2 - on[t-1]  constraint z3[t]: z[t] >= z[t-1] - 5  @",
        "",
        "constraint z4[t]: z[t-1] <= 1",
        "constraint z4[t]: z[t-1] <= 2",
    ),
    each(
        "constraint h[t]: level[t] <= @", "usable", "min(usable, size)", "size", "max(usable, size)"
    ),
    each("let w[t] = @", "level[t]", "level[t-1] + flow[t]", "2 * level[t] - level[t]", "x[t]"),
    each(
        "var u[t]  initial u = 1  constraint same[t]: u[t] == level[t]  let v[t] = @",
        "u[t]",
        "level[t]",
        "u[t] + 0",
    ),
    each("let m[t] = @", "p[t] - p[t-1]", "p[t-1] - p[t]", "p[t]", "x[t]", "1 * p[t]"),
    each("let n[t] = @", "min(q, 1)", "q", "q * q", "if(q > 0.3, q, q)", "if(q > 0.3, q, 0.3)"),
    ["", *each("let share[t] = level[t] / @", "(1 + q)", "q", "p[t]", "(size + 1)")],
    ["", *each("constraint i[t] where q > @: x[t] <= 4 + p[t+1]", "0.3", "1.5")],
    ["", *each("cost wear[t] = @ * x[t]", "0", "2", "(1 + 1)")],
    ["", *each("constraint l[t] where t < last: x[t+1] <= x[t] + @", "1", "4", "5")],
    each("constraint o[t]: sum(s in t - 2 .. t: on[s]) <= @", "1", "2"),
    each("integer r[t] >= 0, <= 2  constraint steps[t]: x[t] <= @", "2 * r[t]", "2 * r[t] + 0.5"),
    each("index day  param of[t] in day = calendar(@)  constraint daily[day]:"
         " sum(t where of[t] == day: x[t]) <= 3", '"day"', '"2h"'),
    each(CURVE, *each("@ piecewise(x[t], k: at[k], y_at[k])", "==", "<=")),
    each(SHARES, "", *each("constraint most[j,t]: part[j,t] <= @", "4", "cap[next(j)]", "x[t]")),
    ["", "exclusive x, level"],
]  # fmt: skip

EDGES = {
    "q": [0, 0.3, 0.1 + 0.2, 0.5, 1, 1 + 1e-10],
    "p": [0, 0.9, 0.9, 0.5, 1],
    "sizes": [(1, 2, 5), (0, 0, 0), (2, 2, 2), (1, 3 + 1e-10, 3), (3, 4, 8)],
}
READABLE = ["level", "flow", "x", "on", "z", "w", "u", "v", "m", "n", "share", "y", "r", "wear"]


def random_pair(chance):
    """The bodies of two storages, which differ in the wording of one part at most."""
    parts = chance.sample(PARTS, chance.choice([1, 1, 2, 3]))
    first = [chance.choice(part) for part in parts]
    second = [chance.choice(parts[0]), *first[1:]]
    return [CORE + "\n".join(wordings) for wordings in (first, second)]


@dataclass(frozen=True)
class Trial:
    """A case without its storage."""

    periods: int
    arguments: dict
    statements: str

    def body(self, storage):
        given = ", ".join(f"{name} = {value}" for name, value in self.arguments.items())
        horizon = f"param horizon[t] = {[1] * self.periods}"
        return f"{horizon}\nuse b = {storage} {{ {given} }}\n{self.statements}"


def random_trial(chance, names):
    """`names` are those that both storages have."""
    periods = chance.randint(1, 4)
    arguments = dict(zip(("usable", "start", "size"), chance.choice(EDGES["sizes"]), strict=True))
    arguments |= {"q": chance.choice(EDGES["q"]), "p": chance.choices(EDGES["p"], k=periods)}
    readable = [name for name in READABLE if name in names]
    lines = []
    if chance.random() < 0.3:
        del arguments["start"]
        arguments["usable"] = chance.choice([arguments["usable"], 9])
        lines.append("cyclic b.level")
    lines += [f"cyclic b.{name}" for name in ("x", "on") if chance.random() < 0.1]
    terms = ["sum(t: 3 * b.x[t])", f"sum(t: {chance.choice([-1, 1])} * b.level[t])"]
    for name in readable:
        weight = chance.choice([-2, -1, 1, 2, 3]) if name != "x" else 1
        where = " where t > first" if name == "m" else ""
        terms.append(f"sum(t{where}: {weight} * b.{name}[t])")
    before = chance.choice(["", "", "x", "x", *readable[4:], *readable[4:]])
    terms += [f"sum(t: 5 * b.{before}[t-1])"] if before else []
    return Trial(periods, arguments, "\n".join([*lines, f"maximize goal: {' + '.join(terms)}"]))
