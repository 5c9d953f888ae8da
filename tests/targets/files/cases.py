"""Cases that trip readers of LP and MPS files, each with its optimum; None is infeasible."""

from stordsl.language.printer import quoted

LONG = "very_long_" * 15
MEMBERS = [
    "a b", "a_b", "a-b", "a,b", "a%20b", "a~1", "Zürich", "北京", "-1", "1", "", " ", "x]: <= 3",
    "a\\b", 'say "hi"', "two\nlines", "=1+1", "*", "$x", "'MARKER'", "e1", "A B",
    LONG + "1", LONG + "2", "é" * 60 + "1", "é" * 60 + "2",
]  # fmt: skip
CODE = quoted("\nEnd\rENDATA\x0c\x00\x1a\u2028 x >= 9 *\\ \\* é北 " + "long " * 400 + "é" * 2000)
KEYWORDS = ["st", "end", "bin", "bounds", "inf", "e1", "free", "general", "one", "RHS", "größe"]
MANY = [f"i{number}" for number in range(12)]


def _weights(count):
    return list(range(1, count + 1))


CASES = {
    "uc": ("uc", 173.2112),
    "awkward members": (
        f"""case c {{
          index g = [{", ".join(map(quoted, MEMBERS))}]
          param least[g] = {_weights(len(MEMBERS))}
          integer x[g] >= 0
          constraint floor[g]: x[g] >= least[g] - 0.5
          minimize cost: sum(g: x[g])
        }}""",
        sum(_weights(len(MEMBERS))),
    ),
    "keywords as names": (
        f"""case end {{
          {" ".join(f"var {name} >= {at}" for at, name in enumerate(KEYWORDS))}
          constraint subject: st >= 1
          minimize obj: {" + ".join(KEYWORDS)} + 100
        }}""",
        sum(range(len(KEYWORDS))) + 101,
    ),
    "long names that start alike": (
        f"""case {LONG}{LONG} {{
          index g = ["{LONG}a", "{LONG}b"]
          index h = ["{LONG}a", "{LONG}b"]
          param p[t] = [1, 2]
          var {LONG}x[g,h,t]
          var {LONG}y[g,h,t]
          constraint {LONG}a[g,h,t]: p[t] <= {LONG}x[g,h,t] <= 9
          constraint {LONG}b[g,h,t]: 2 * p[t] <= {LONG}y[g,h,t] <= 9
          minimize {LONG}: sum(g, h, t: {LONG}x[g,h,t] + {LONG}y[g,h,t])
        }}""",
        36,
    ),
    "too many indices to spell": (
        f"""case c {{
          {" ".join(f'index {index} = ["{LONG}"]' for index in MANY)}
          param p[t] = [1, 2]
          var x[{",".join(MANY)},t]
          constraint floor[{",".join(MANY)},t]: x[{",".join(MANY)},t] >= p[t]
          minimize cost: sum({",".join(MANY)},t: x[{",".join(MANY)},t])
        }}""",
        3,
    ),
    "descriptions that look like code": (
        f"case c {CODE} {{ var x {CODE} constraint r: x >= 2 {CODE} minimize cost: x {CODE} }}",
        2,
    ),
    "constant": ("case c { var x constraint r: x + 3 >= 5 minimize cost: 2 * x - 7.5 }", -3.5),
    "maximise with a constant": (
        "case c { var x >= 0 constraint r: 2 * x <= 5 maximize gain: 10 + x }",
        12.5,
    ),
    "only a constant": ("case c { var x constraint r: x >= 1 minimize cost: 4 }", 4),
    "empty objective": ("case c { var x constraint r: x >= 1 minimize cost: 0 * x }", 0),
    "general integers": (
        """case c {
          integer a >= 0  integer b  integer c <= -2.5  integer d >= -3.5, <= 7.5  integer e >= 2
          constraint ra: 2 * a <= 15
          constraint rb: 2 * b >= -9
          constraint re: 2 * e <= 41
          maximize gain: a - b + c + d + e
        }""",
        7 + 4 - 3 + 7 + 20,
    ),
    "bounded binaries": (
        """case c {
          binary a >= 1  binary b <= 0  binary c >= -4, <= 4
          constraint r: a + b + c <= 9
          maximize gain: b + c - a
        }""",
        0,
    ),
    "free, negative, fixed and unused": (
        """case c {
          var free  var negative <= -2  var fixed >= 3, <= 3  var zero >= 0, <= 0
          var below >= -9, <= -4  var unused  var idle >= 2, <= 5  integer spare >= 1
          constraint r: free >= -6
          minimize cost: free - negative + fixed - zero + below
        }""",
        -6 + 2 + 3 - 9,
    ),
    "a variable twice in a row": (
        "case c { var x var y >= 1 constraint r: x + x + y - y >= 3 minimize cost: x + x + y }",
        4,
    ),
    "long rows": (
        """case c {
          param p[t] = repeat([1, 2, 3], 100)
          var x[t] >= 0, <= 1
          constraint total: sum(t: x[t]) >= 150
          minimize cost: sum(t: p[t] * x[t])
        }""",
        200,
    ),
    "no rows": ("case c { var x >= 1, <= 4 integer n >= 0, <= 2 maximize gain: x + n }", 6),
    "an empty index": (
        """case c {
          index g = []
          var x[g] >= 0  var y >= 2
          constraint r[g]: x[g] >= 1
          minimize cost: y + sum(g: x[g])
        }""",
        2,
    ),
    "crossed bounds": ("case c { var x >= 3, <= 2 minimize cost: x }", None),
    "a negative upper bound under zero": ("case c { var x >= 0, <= -1 minimize cost: x }", None),
    "no whole number within the bounds": (
        "case c { integer n >= 0.2, <= 0.8 var x >= 0 constraint r: x >= 1 minimize cost: x }",
        None,
    ),
    "a false empty row": (
        """case c {
          param p[t] = [1, 0, 1]
          var x[t] >= 0
          constraint r[t]: p[t] * x[t] >= 1
          minimize cost: sum(t: x[t])
        }""",
        None,
    ),
}
