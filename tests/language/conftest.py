import pytest

# The conformance suite holds these to the others in every run.
SLOW_BACKENDS = ("linopy", "lp", "mps", "pulp")


def pytest_itemcollected(item):
    backend = getattr(item, "callspec", None) and item.callspec.params.get("backend")
    if backend in SLOW_BACKENDS and item.path.parent.name != "tight":
        item.add_marker(pytest.mark.slow)
