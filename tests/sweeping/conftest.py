import pickle
from concurrent.futures import Future

import pytest

from stordsl.sweeping import run
from stordsl.sweeping.task import failed


@pytest.fixture
def solved(monkeypatch):
    """Solves in this process, which is quicker, and lists the tasks that it was given."""
    tasks = []

    class ThisProcess:
        def __init__(self, jobs):
            pass

        def capacity(self):
            return 2

        def submit(self, packed):
            tasks.append(task := pickle.loads(packed))
            future = Future()
            try:
                future.set_result(task.run())
            except Exception as failure:
                future.set_result(failed(failure))
            return future

        def close(self):
            pass

    monkeypatch.setattr(run, "LocalExecutor", ThisProcess)
    return tasks
