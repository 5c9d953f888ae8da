import gc
import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before numpy loads

from stordsl.solving import registry


def pytest_collection_finish():
    # With so many libraries loaded, collecting garbage as often as usual is a large part of a run.
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=registry.backend_names())
def backend(request):
    if command := registry.why_missing(request.param):
        pytest.skip(f"not installed; run `{command}`")
    return request.param
