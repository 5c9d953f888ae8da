"""The TextMate grammar in VS Code's own engine, held against the compiler's lexer."""

import pytest

from stordsl.ir.functions import FUNCTIONS
from stordsl.language.parser import scan
from stordsl.system import resources
from tests.editors.support import node

GRAMMAR = resources.GRAMMAR.with_name("stor.tmLanguage.json")
TRICKY = r"""
import "a # b.stor"  # "not a string
feature cost "two
  lines, \" and param" { cost cost[t]: money/(kW*h)^2 = cost[t] * add add add[t]: with }
feature with { add cost: 1.5e-3 [EUR/kWh] * feature
  replace cost add = cost
  drop cost add with: .5 }
storage add extends feature with cost, with { param with[t] in feature: 1/h = add
  let größe = sum(k in 1..t where not cost and add or with: next) }
case feature { use with[s] = with with with { cost = 1, add = 2. }
  minimize cost: add +
    cost
  constraint add where cost > 0: floor(with) >= 0 }
"""
CALLS = [*FUNCTIONS, "if", "repeat", "clock", "calendar", "piecewise"]
TEXTS = {
    "tricky": TRICKY,
    "calls": " + ".join(f"{name}(1)" for name in CALLS),
    **{path.name: path.read_text("utf-8") for path in resources.SPECS.rglob("*.stor")},
}


@pytest.fixture(scope="module")
def highlighted():
    return dict(zip(TEXTS, node("highlight.js", list(TEXTS.values()), GRAMMAR), strict=True))


def scopes(lines, token):
    start = token.column - 1
    return {scope for a, b, scope in lines[token.line - 1] if a < start + len(token) and start < b}


def with_scope(highlighted, name, wanted):
    lines = zip(TEXTS[name].split("\n"), highlighted[name], strict=True)
    return [text[a:b] for text, pieces in lines for a, b, scope in pieces if wanted in scope]


def test_it_sees_the_keywords_that_the_compiler_sees(highlighted):
    for name, text in TEXTS.items():
        for token in scan(text)[:-1]:
            found, place = scopes(highlighted[name], token), (name, token.line, str(token))
            if token.type == "STRING":
                assert "string.quoted.double.stor" in found, place
            elif token.type == "NUMBER":
                assert found in ({"constant.numeric.stor"}, {"support.type.unit.stor"}), place
            elif token.isidentifier():
                [scope] = found
                assert scope.startswith(("keyword", "storage")) == (token.type != "NAME"), place
                assert not scope.startswith(("string", "comment")), place


def test_units_comments_names_and_functions(highlighted):
    assert with_scope(highlighted, "tricky", "unit") == ["money/(kW*h)^2", "EUR/kWh", "1/h"]
    assert with_scope(highlighted, "tricky", "comment") == ['# "not a string']
    assert with_scope(highlighted, "tricky", "name.type") == ["cost", "with", "add", "feature"]
    assert with_scope(highlighted, "tricky", "support.function") == ["floor"]
    assert with_scope(highlighted, "calls", "support.function") == CALLS
