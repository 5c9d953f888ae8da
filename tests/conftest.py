import pytest

from stordsl.solving import registry


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=registry.backend_names())
def backend(request):
    if command := registry.why_missing(request.param):
        pytest.skip(f"not installed; run `{command}`")
    return request.param
