import json
import os
import pty
import subprocess
from pathlib import Path

import pytest

import stordsl
from stordsl.language.library import bundled_specs
from tests.support import STORDSL, command, command_json, write


def test_list_has_a_line_for_each_bundled_spec():
    firsts = {line.split()[0] for line in command("list").stdout.splitlines() if line}
    assert firsts - {"Storages", "Features,", "Cases"} == {spec.name for spec in bundled_specs()}


def test_show_is_the_start_of_a_new_variant():
    write("mine.stor", command("show", "to").stdout)
    assert "tightens" not in Path("mine.stor").read_text()
    answer = command_json("solve", "uc", "--storage", "mine.stor", "--relax")
    assert answer["objective"] == pytest.approx(173.2112, abs=1e-4)


def test_check_gives_the_size():
    assert command_json("check", "uc") == {"rows": 24, "columns": 16, "nonzeros": 53}


def test_check_lets_a_case_wait_for_its_data():
    write("a.stor", "case c { index g param p[g,t] var x[g,t] >= p[g,t] minimize y: 0 }")
    run = command("check", "a.stor")
    assert run.exit_code == 0
    assert "'g' has no members" in run.stdout
    assert command("check", "a.stor", "--data", write("d.json", '{"g": ["a"]}')).exit_code == 2
    assert command("solve", "a.stor").exit_code == 2


def test_check_notes_a_row_that_the_data_makes_false():
    write("a.stor", "case c { param p[t] = [1, 3] constraint low[t]: p[t] <= 2 minimize y: 0 }")
    assert "infeasible: low[2] needs 0 <= -1" in command("check", "a.stor").stderr


def test_check_holds_a_storage_to_its_requires():
    assert command("check", "TO").exit_code == 0
    assert "eta_charge = 2" in command("check", "TO", "--set", "eta_charge=2").stderr


def test_solve_prints_a_summary_and_a_table_with_units():
    run = command("solve", "uc")
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert {"cost 173.2112 USD", "simultaneous periods 0", "battery.level MWh 12.039 5"} < {*lines}
    assert (run.exit_code, run.stderr) == (0, "")


def test_solve_json():
    answer = command_json("solve", "uc", "--storage", "BO", "--relax")
    assert answer["objective"] == answer["bound"] == pytest.approx(130.2979, abs=1e-4)
    assert (answer["status"], answer["simultaneous_periods"]) == ("optimal", 1)
    assert set(answer["seconds"]) == {"build", "solve"}
    assert list(answer["values"]["output"]) == ["base", "peaker"]
    assert len(answer["values"]["battery.stored"]) == 2


def test_compare_json():
    answer = command_json("compare", "uc", "--storage", "BO,TO", "--backend", "highs,lp")
    assert (answer["agree"], len(answer["runs"])) == (True, 8)
    keys = {"storage", "relaxed", "backend", "status", "objective", "simultaneous_periods"}
    assert keys <= set(answer["runs"][0])


def test_generate_writes_to_standard_output_or_a_file():
    text = command("generate", "uc", "--target", "lp").stdout
    command("generate", "uc", "--target", "lp", "-o", "new/uc.lp")
    assert text == Path("new/uc.lp").read_text() == stordsl.generate("uc", "lp")


@pytest.mark.parametrize(("target", "kinds"), [("pyomo", {"storage", "case"}), ("lp", {"case"})])
def test_bare_generate_writes_all_that_suits_the_target(target, kinds):
    listed = command("generate", "--target", target).stdout.split()
    assert sorted(listed) == sorted(map(str, Path("generated").iterdir()))
    assert {Path(path).stem for path in listed} == {
        spec.name for spec in bundled_specs() if spec.kind in kinds
    }


def test_a_failed_command_leaves_the_old_file():
    write("uc.lp", "old")
    run = command("generate", "uc", "--target", "lp", "-o", "uc.lp", "--set", "dt=0")
    assert (run.exit_code, Path("uc.lp").read_text()) == (2, "old")
    assert list(Path().iterdir()) == [Path("uc.lp")]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve uc --set demand=[10,500]", 1, ""),
        ("solve uc_year --time-limit 0", 3, ""),
        ("solve ucc", 2, "did you mean 'uc'?"),
        ("solve missing.stor", 2, "missing.stor"),
        ("solve TO", 2, "is a storage"),
        ("solve uc --set battery.level_mx=1", 2, "did you mean 'battery.level_max'?"),
        ("solve uc --backend pyomoo", 2, "did you mean 'pyomo'?"),
        ("solve uc --solver cbc", 2, "--backend"),
        ("solve uc --gap much", 2, "--gap"),
        ("generate TO --target lp", 2, "is a storage"),
        ("generate uc --target gams", 2, "'pyomo'"),
        ("generate --target lp --set dt=2", 2, "SPEC"),
    ],
)
def test_exit_status(line, status, words):
    run = command(*line.split())
    assert run.exit_code == status
    assert words in run.stderr


def test_errors_are_json_too():
    write("a.stor", "storage S {\n  let a = b\n}")
    (found,) = command_json("check", "a.stor")["errors"]
    assert [found[key] for key in ("code", "file", "line", "column")] == ["E201", "a.stor", 2, 11]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_gives_a_message():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*STORDSL, "show", "uc"], stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr.count(b"\n")) == (2, 2)
    assert b"E701" in run.stderr


def test_progress_shows_on_a_terminal_and_stays_out_of_the_json():
    reader, terminal = pty.openpty()
    arguments = [*STORDSL, "solve", "uc_year", "--time-limit", "1", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    run = subprocess.run(arguments, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    assert json.loads(run.stdout)["status"] in ("feasible", "limit")
    os.close(terminal)
    with os.fdopen(reader, "rb", buffering=0) as screen:
        assert b"0:00:0" in screen.read(4096)
