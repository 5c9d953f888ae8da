"""A Dask cluster on loopback, whose workers run in another folder than the sweep."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import stordsl
from tests.reports.support import hard_case, read_csv, started, until
from tests.support import refusal, write
from tests.sweeping.test_processes import finished_rows, is_gone


@pytest.fixture
def cluster():
    """The scheduler's address and process, and two workers."""
    pytest.importorskip("distributed", reason="Dask is not installed")
    Path("elsewhere").mkdir()
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        options = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "s"]
        processes.append(
            psutil.Popen(command + options, cwd="elsewhere", stderr=subprocess.DEVNULL)
        )

    def address():
        file = Path("elsewhere/s")
        return file.exists() and re.search(r'"(tcp://127.0.0.1:\d+)"', file.read_text())

    try:
        start("scheduler", "--port", "0")
        found = until(address)[1]
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        yield found, processes[0], processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def test_a_sweep_outlives_a_worker(cluster):
    address, _, workers = cluster
    write("specs/base.stor", hard_case())
    write("specs/mine.stor", 'import "base.stor"\ncase mine extends split {}')
    for base in range(6):
        write(f"{base}.json", f'{{"base": {base}}}')
    write("s.csv", "data,weight\n0.json,0\n1.json,1\n2.json,1\n3.json,0\n4.json,0\n5.json,x\n")
    options = ["--scheduler", address, "--time-limit", "2", "-o", "r.csv"]
    with started("sweep", "specs/mine.stor", "--over", "s.csv", *options) as sweep:
        until(lambda: next((each for each in workers if each.children()), None)).kill()
        sweep.communicate(timeout=180)
    rows = read_csv(Path("r.csv"))
    statuses = ["optimal", "feasible", "feasible", "optimal", "optimal", "error"]
    assert [row["status"] for row in rows] == statuses
    assert [float(rows[base]["objective"]) for base in (0, 3, 4)] == [0, 3, 4]
    assert rows[5]["error"].startswith("E508")


@pytest.mark.slow
@pytest.mark.parametrize("stopped", ["sweep", "scheduler"])
def test_stopping_keeps_the_finished_rows(cluster, stopped):
    address, scheduler, workers = cluster
    write("hard.stor", hard_case())
    write("s.csv", "base,weight\n1,0\n2,1\n")
    options = ["--scheduler", address, "--jobs", "1", "-o", "r.csv"]
    with started("sweep", "hard.stor", "--over", "s.csv", *options) as sweep:
        until(finished_rows)
        solvers = [child for each in workers for child in each.children()]
        sweep.send_signal(signal.SIGINT) if stopped == "sweep" else scheduler.kill()
        _, err = sweep.communicate(timeout=120)
    assert "Traceback" not in err
    assert (finished_rows(), Path("r.csv").exists()) == (1, False)
    if stopped == "sweep":
        assert sweep.returncode == 3
        until(lambda: all(map(is_gone, solvers)), 20)
    else:
        assert (sweep.returncode, "E746" in err) == (2, True)


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    (problem,) = refusal(stordsl.sweep, "uc", [{"dt": 1}], scheduler="tcp://127.0.0.1:0")
    assert "pip install 'dask[distributed]'" in problem.remedy


def test_an_address_that_is_none():
    pytest.importorskip("distributed", reason="Dask is not installed")
    assert refusal(stordsl.sweep, "uc", [{"dt": 1}], scheduler="no://such")[0].code == "E746"
