import pytest

METHODS = "stordsl.solving.methods"
LOWERED = {
    "auto._LEAST_ROWS": 0,
    "auto._LEAST_LP_ROWS": 0,
    "long_horizon._LEAST_PLACES": 0,
    "long_horizon._MANY_ROWS": 0,
    "decomposition.benders._LEAST_ROWS": 0,
    "decomposition.benders_subproblem._LEAST_ROWS": 0,
    "decomposition.overlapping_lp._SUBPROBLEM_ROWS": 80,
    "decomposition.time_order._GROUP_ROWS": 100,
    "decomposition.time_order._SMALL_BLOCK": 0,
    "repair.backend._SMALL": 0,
    "repair.lagrangian_bound._STRETCH_ROWS": 60,
}


@pytest.fixture
def as_if_long(monkeypatch):
    """A few dozen periods take the path of a year. A search of the whole would hide the rest."""
    for name, number in LOWERED.items():
        monkeypatch.setattr(f"{METHODS}.{name}", number)
