"""Real workers, and what becomes of them."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.reports.support import hard_case, read_csv, started, until
from tests.support import write

SWEEP = ["sweep", "hard.stor", "--over", "s.csv", "-o", "r.csv"]


@pytest.fixture(autouse=True)
def scratch(monkeypatch):
    write("hard.stor", hard_case())
    write("s.csv", "base,weight\n1,0\n2,1\n3,0\n")  # the second row never ends
    Path("scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("scratch").resolve()))


def finished_rows():
    journal = Path("r.csv.partial")
    return len(read_csv(journal)) if journal.exists() else 0


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_dead_worker_fails_its_row_alone():
    with started(*SWEEP, "--jobs", "1") as sweep:
        until(finished_rows)
        (worker,) = sweep.children()
        worker.kill()
        sweep.communicate(timeout=120)
    rows = read_csv(Path("r.csv"))
    assert [row["objective"] for row in rows] == ["1.0", "", "3.0"]
    assert rows[1]["error"].startswith("E745: the worker died (SIGKILL)")
    assert sweep.returncode == 1


@pytest.mark.parametrize(
    "how", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)]
)
def test_a_stopped_sweep_leaves_no_process_and_resumes(how):
    write("r.csv", "old")
    with started(*SWEEP, "--jobs", "2", start_new_session=True) as sweep:
        until(lambda: finished_rows() == 2)
        workers = sweep.children()
        os.killpg(sweep.pid, how)
        _, err = sweep.communicate(timeout=60)
    assert len(workers) == 2
    until(lambda: all(map(is_gone, workers)), 30)
    if how == signal.SIGINT:
        assert (sweep.returncode, "r.csv.partial" in err) == (3, True)
    assert Path("r.csv").read_text() == "old"
    assert not list(Path("scratch").iterdir())
    kept = {row["base"]: row["seconds"] for row in read_csv(Path("r.csv.partial"))}
    write("s.csv", "base,weight\n1,0\n3,0\n")
    with started(*SWEEP) as sweep:
        assert "2 of 2 rows were taken from an earlier run" in sweep.communicate(timeout=60)[1]
    assert {row["base"]: row["seconds"] for row in read_csv(Path("r.csv"))} == kept


def test_a_script_needs_no_main_guard():
    script = """
import stordsl
print("once")
frame = stordsl.sweep("hard.stor", [{"base": n, "weight": 0} for n in range(5)], jobs=2)
print(list(frame["objective"]))
"""
    command = [sys.executable, write("script.py", script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("once\n[0.0, 1.0, 2.0, 3.0, 4.0]\n", "")


def test_progress_on_a_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pytest.importorskip("pty").openpty()
    os.set_blocking(screen, False)
    seen = bytearray()

    def shows_progress():
        with suppress(BlockingIOError):
            seen.extend(os.read(screen, 65536))
        return b"1 of 3 rows" in seen

    with started(*SWEEP, "--jobs", "1", stderr=terminal):
        until(shows_progress)
    os.close(screen)
    os.close(terminal)
