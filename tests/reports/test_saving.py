"""When a file is written, and when the one that is there must stay."""

import json
import os
import signal
from pathlib import Path

import pytest

import stordsl
from tests.reports.support import hard_case, is_solving, read_csv, started, until
from tests.support import command


@pytest.mark.parametrize("verb", ["solve", "compare"])
@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("out.xls", "E740"),
        ("out", "E740"),
        ("folder.csv", "E701"),
        ("file/out.csv", "E701"),
        ("x" * 300 + ".csv", "E701"),
    ],
)
def test_a_bad_place_is_refused_before_solving(monkeypatch, verb, path, code):
    task = {"solve": "solving.solve_study", "compare": "comparing.compare_study"}[verb]
    monkeypatch.setattr(f"stordsl.tasks.{task}", lambda *_: pytest.fail("it solved"))
    Path("folder.csv").mkdir()
    Path("file").touch()
    done = command(verb, "uc", "-o", path)
    assert (done.exit_code, code in done.stderr) == (2, True)


@pytest.mark.parametrize("verb", [["solve"], ["compare", "--backend", "highs"]])
@pytest.mark.parametrize("setting", ["demand=[10,500]", "demnd=1"])
def test_no_schedule_leaves_the_file(verb, setting):
    Path("out.csv").write_text("old")
    assert command(*verb, "uc", "--set", setting, "-o", "out.csv").stderr
    command(*verb, "uc", "--set", setting, "-o", "new/out.csv")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.csv", "old")]


def test_saving_no_schedule_is_an_error():
    with pytest.raises(stordsl.StorError, match="E741"):
        stordsl.solve("uc", data={"demand": [10, 500]}).save("out.csv")


@pytest.mark.parametrize(
    "name",
    ["out.csv", *(pytest.param(x, marks=pytest.mark.slow) for x in ("out.xlsx", "out.html"))],
)
def test_a_full_disk_leaves_the_file(name):
    resource = pytest.importorskip("resource")
    Path(name).write_text("old")

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    arguments = ["solve", "uc_year", "--relax", "--gap", "1", "--json", "-o", name]
    with started(*arguments, preexec_fn=fill_the_disk) as process:
        out, err = process.communicate(timeout=120)
    assert process.returncode == 2
    assert json.loads(out)["errors"][0]["code"] == "E701"
    assert json.loads(out)["status"] == "optimal"
    assert "Traceback" not in err
    assert (os.listdir(), Path(name).read_text()) == ([name], "old")  # noqa: PTH208


@pytest.fixture
def held_open(monkeypatch):
    """As on Windows: the file looks writable, and only the rename is refused."""

    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    Path("out.csv").write_text("old")


@pytest.mark.parametrize(
    ("line", "printed", "kept"),
    [
        ("solve uc", "optimal", "battery.level"),
        ("solve uc --json", '"status": "optimal"', "battery.level"),
        ("compare uc --backend highs", "runs agree", "status"),
        ("generate uc --target lp", "", "Minimize"),
    ],
)
def test_an_output_that_cannot_replace_the_file_is_kept(held_open, line, printed, kept):
    Path("out.new.csv").write_text("old")
    done = command(*line.split(), "-o", "out.csv")
    assert (done.exit_code, printed in done.stdout) == (2, True)
    assert "kept in out.new-2.csv" in done.stderr
    files = {path.name: path.read_text() for path in Path().iterdir()}
    assert kept in files.pop("out.new-2.csv")
    assert files == {"out.csv": "old", "out.new.csv": "old"}


def test_save_says_where_it_kept_the_output(held_open):
    with pytest.raises(stordsl.StorError, match=r"kept in out\.new\.csv"):
        stordsl.solve("uc").save("out.csv")
    assert len(read_csv(Path("out.new.csv"))) == 2


def test_a_read_only_file_stays():
    Path("out.csv").write_text("old")
    Path("out.csv").chmod(0o444)
    for line in ("solve uc", "generate uc --target lp"):
        done = command(*line.split(), "-o", "out.csv")
        assert (done.exit_code, done.stdout, "read-only" in done.stderr) == (2, "", True)
    with pytest.raises(stordsl.StorError, match="read-only"):
        stordsl.solve("uc").save("out.csv")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.csv", "old")]


def test_a_time_limit_writes_the_schedule():
    Path("hard.stor").write_text(hard_case())
    Path("out.json").write_text("old")
    assert command("solve", "hard.stor", "--time-limit", "1", "-o", "out.json").exit_code == 3
    assert json.loads(Path("out.json").read_text())["status"] == "feasible"


@pytest.mark.parametrize(
    ("verb", "column"),
    [
        (["solve"], "pick[j0]"),
        pytest.param(["compare", "--backend", "highs"], "status", marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_writes_beside_the_file(verb, column):
    Path("hard.stor").write_text(hard_case())
    for name in ("out.csv", "out.interrupted.csv"):
        Path(name).write_text("old")
    with started(*verb, "hard.stor", "-o", "out.csv") as process:
        until(lambda: is_solving(process))
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert process.returncode == 3
    assert Path("out.csv").read_text() == Path("out.interrupted.csv").read_text() == "old"
    assert "out.interrupted-2.csv" in err
    assert column in read_csv(Path("out.interrupted-2.csv"))[0]
