"""A run of plain numbers is one token, and must read as it does number by number."""

import random

import pytest

from stordsl.errors import Problems
from stordsl.language.parser import parse, scan

NUMBERS = ["0", "7", "-3", "2.50", "-0.5", "1e3", "-2E-2", "007"]
ODD = ["1e999", "2 * x", "- 4", ".5", "3.", "5 [MW]", '"a"', "[1]", "", "4 4"]


def outcome(text):
    problems = Problems()
    definitions = parse(text, "a.stor", problems).definitions
    return definitions, [(each.code, each.message, each.at.line) for each in problems.found]


@pytest.mark.parametrize(
    "place", ["param p[t] = [{}]", "param p = max({})", "let p = q[{}]", "param p = {}]"]
)
@pytest.mark.parametrize("seed", range(12))
def test_a_run_reads_like_its_numbers(place, seed):
    chance = random.Random(seed)
    items = chance.choices(NUMBERS, k=30)
    if seed < len(ODD):
        items[chance.randrange(30)] = ODD[seed]
    # A comment after each comma keeps the numbers apart.
    together, apart = (
        "case a { " + place.format(gap.join(items)) + "\n param later = 1 }"
        for gap in (",\n ", ", # c\n ")
    )
    assert len(scan(together)) < len(scan(apart))
    assert outcome(together) == outcome(apart)
