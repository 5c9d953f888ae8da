"""Errors, hover, definitions and completion, on whole files and half-written ones."""

import random
from pathlib import Path

import pytest

from stordsl.language.library import spec_from_text
from stordsl.system import resources
from tests.support import refusal, write

pytest.importorskip("pygls")

from stordsl.lsp import meaning
from stordsl.lsp.completion import completions
from stordsl.lsp.diagnostics import diagnostics
from tests.lsp.support import cursor, document

CASE = "case c {\n  param price[t]: EUR/MWh\n  use battery = TO with Inflow { level_max = 1 }\n  "
MINE = "storage Mine extends TO {\n  "


@pytest.mark.parametrize(
    ("marked", "offered", "withheld"),
    [
        ("|", "storage case feature import", "param"),
        ("storage S |", "extends tightens", "BO"),
        ("storage S extends |", "BO TOX", "uc Inflow S"),
        ("storage A {}\nstorage S tightens B| {}", "A BO", "S"),
        ("case c extends |", "uc arbitrage", "BO"),
        ("storage S extends BO |", "with", "extends"),
        ("storage S extends BO with |", "Inflow Ageing", "BO"),
        ("feature F {}\nstorage S extends BO with Inflow, |\n{}", "F Ageing", "Inflow"),
        (CASE + "use b[s] = |", "TO", "Inflow price"),
        (CASE + "use b = TO with |\n  var x }", "Inflow", "TO"),
        (CASE + "use b = TO { |", "level_max eta_charge", "level charge_cap price"),
        (CASE + "use b = TO with Inflow { level_max = min(1, 2),\n e| } }", "inflow", "level_max"),
        (CASE + "use b = TO { level_max = min(1, |", "price", "eta_charge"),
        (CASE + "maximize p: battery.|", "level spill stored level_max", "balance price"),
        (CASE + "maximize p: battery.le|\n  var x }", "level", "x"),
        (CASE + "maximize p: sum(t: | \n var x }", "price battery x dt floor", "level param"),
        (CASE + "use b = BOR { ty po }  maximize p: b.|", "reserve_up", "spill"),
        (CASE + "|\n}", "param constraint add cost", "price storage"),
        (CASE + "param |", "", "price param"),
        (CASE + "param fee: |", "EUR/MWh MW", "price"),
        (CASE + "# battery.|", "", "level param"),
        (CASE + 'var x "the |', "", "price where"),
        (CASE + 'param d[t] in m = calendar("|', "month day", "hour"),
        (MINE + "constraint c[t]: |", "level charge_cap", "balance"),
        (MINE + "var x  drop |\n}", "room_to_charge", "level_range x"),
        (MINE + "replace constraint |", "balance", "param level level_max"),
        (MINE + "replace param |", "level_max", "level balance"),
        (CASE + "cyclic battery.|", "level", "level_max stored"),
        (MINE + "exclusive charge, |", "discharge", "level_max"),
        (MINE + "add |\n}", "balance stored", "level"),
        ("storage S extends Nope { param p  let x = |", "p", "level"),
        ("storage S extends BO with Nope { let x = |", "level", ""),
        ("feature F { param p  let x[t] = |", "p level", "reserve_up"),
        ("feature F { let x = | }\nstorage S extends Line with F {}", "forward", "level"),
    ],
)
def test_completion(marked, offered, withheld):
    labels = {item.label for item in completions(cursor(marked))}
    assert (set(offered.split()) - labels, set(withheld.split()) & labels) == (set(), set())


def test_completion_of_an_import(tmp_path):
    (tmp_path / "kit").mkdir()
    for name in ("tank.stor", "notes.txt"):
        (tmp_path / "kit" / name).touch()
    offered = completions(cursor(f'import "{tmp_path.as_posix()}/kit/t|'))
    assert [item.label for item in offered] == ["tank.stor"]
    assert completions(cursor('import "nowhere/|')) == []


@pytest.mark.parametrize(
    ("marked", "said", "file", "line"),
    [
        (
            MINE + "let x[t] = lev|el[t] }",
            "Unit: MWh|state of charge|Inherited from storage `BO`",
            "BO",
            "var level[",
        ),
        (
            MINE + "let x[t] = charge_cap|[t] +",
            "Inherited from storage `TO`",
            "TO",
            "let charge_cap",
        ),
        (MINE + "let x[t] = |stored[t] }", "Unit: MWh", "BO", "let stored"),
        (
            MINE + "replace constraint bal|ance[t]: level[t] == 0 }",
            "level[t-1]",
            "BO",
            "constraint balance",
        ),
        (
            CASE + "maximize p: battery.sp|ill[1] }",
            "Unit: MW|feature `Inflow`",
            "Inflow",
            "var spill",
        ),
        (CASE + "use b = TO { eta_ch|arge = }", "param eta_charge = 1", "BO", "param eta_charge"),
        (CASE + 'var x "😀😀" let y = pric|e[1]', "Unit: EUR/MWh", "open", "param price"),
        (CASE + "use b = T|O", "storage TO tightens BO|`level_max` (needed)", "TO", "storage TO"),
        ("storage S extends BO with In|flow {}", "feature Inflow", "Inflow", "feature Inflow"),
        (
            'import "lib.stor"\nstorage S extends Lib { let x = |p }',
            "`Lib`, lib.stor:2",
            "lib",
            "param p",
        ),
    ],
)
def test_hover_and_definition(marked, said, file, line):
    write("lib.stor", "storage Lib {\n  param p\n}")
    here = cursor(marked)
    assert [part for part in said.split("|") if part not in meaning.hover(here)] == []
    at = meaning.definition(here)
    assert (Path(at.file).stem, at.source_line.strip()[: len(line)]) == (file, line)


def test_a_function_and_a_name_may_be_spelt_alike():
    text = 'storage S { param floor "the least"  let x = '
    assert "whole number" in meaning.hover(cursor(text + "fl|oor(floor) }"))
    assert "the least" in meaning.hover(cursor(text + "floor(fl|oor) }"))
    assert meaning.hover(cursor(text + "1 } # fl|oor")) == ""


def marked_text(text, diagnostic):
    start, end = diagnostic.range.start, diagnostic.range.end
    line = text.split("\n")[start.line].encode("utf-16-le")
    return line[2 * start.character : 2 * end.character].decode("utf-16-le")


def test_errors_are_the_compilers():
    text = (
        MINE
        + 'var x "😀" let y[t] = levl[t]\n  var z +\n  constraint c[t]: level[t] <= charge[t] }'
    )
    found = diagnostics(document(text))
    problems = refusal(spec_from_text, text)
    assert [(x.code, x.message) for x in found] == [
        (x.code, f"{x.message}\n{x.remedy}") for x in problems
    ]
    assert [marked_text(text, each) for each in found[:2]] == ["levl", "+"]


@pytest.mark.parametrize(
    ("text", "marked", "line", "file"),
    [
        (
            "storage A extends BO with Inflow {}\nstorage B extends Line with Inflow {}",
            "Inflow",
            1,
            "Inflow",
        ),
        ('\nimport "bad.stor"\nstorage S {}', '"bad.stor"', 1, "bad"),
    ],
)
def test_an_error_in_another_file_shows_where_that_is_named(text, marked, line, file):
    write("bad.stor", "storage Bad { var }")
    first = diagnostics(document(text))[0]
    assert (marked_text(text, first), first.range.start.line) == (marked, line)
    assert first.message.startswith(f"in {file}.stor:")
    assert first.related_information[0].location.uri.endswith(f"/{file}.stor")


@pytest.mark.slow
def test_the_bundled_specs_have_no_errors():
    for path in resources.SPECS.rglob("*.stor"):
        assert [x.message for x in diagnostics(document(path.read_text("utf-8"))) if x.code] == []


@pytest.mark.parametrize("count", [25, pytest.param(1500, marks=pytest.mark.slow)])
def test_any_half_written_file_gets_its_answers(count):
    draw, paths = random.Random(count), sorted(resources.SPECS.rglob("*.stor"))
    for _ in range(count):
        text = draw.choice(paths).read_text("utf-8").replace("|", "")
        cut = draw.randrange(len(text))
        here = cursor(f"{text[:cut]}|{text[cut + draw.choice([0, 1, 9, 99, 9999]) :]}")
        lines = here.document.lines
        assert all(x.range.end.line < len(lines) for x in diagnostics(here.document))
        assert all(item.label for item in completions(here))
        assert meaning.hover(here) or here.word is None or not meaning.definition(here)
