"""The optima of the bundled cases, from models that were written apart from this project."""

import pytest

import stordsl

# case: basic, tight, MIP, basic LP, tight LP
SMALL = {
    "uc": ("BO", "TO", 173.2112, 130.2979, 173.2112),
    "uc_reserves": ("BOR", "TOR", 190.9780, 184.1447, 190.9780),
    "tep": ("BIR", "TIR", 5881.5789, 3205.0000, 5881.5789),
    "tep_operation": ("BO", "TO", 5530.0000, 2980.0000, 5530.0000),
}


@pytest.mark.parametrize("name", SMALL)
def test_small_case(name, backend):
    basic, tight, mip, basic_lp, tight_lp = SMALL[name]
    runs = stordsl.compare(name, backend=backend).runs
    assert {(run.storage, run.relaxed): run.objective for run in runs} == pytest.approx(
        {
            (basic, False): mip,
            (tight, False): mip,
            (basic, True): basic_lp,
            (tight, True): tight_lp,
        },
        abs=1e-4,
    )
    assert [run.simultaneous_periods for run in runs if not run.relaxed] == [0, 0]


@pytest.mark.parametrize(
    ("storage", "cost"), [("BO", 63053.0824), ("TO", 63093.8653), ("Pozo", 63093.8653)]
)
def test_relaxed_year(storage, cost):
    result = stordsl.solve("uc_year", storage=storage, relax=True, gap=1e-9)
    assert result.objective == pytest.approx(cost, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("storage", ["BO", "TO"])
def test_year(storage):
    result = stordsl.solve("uc_year", storage=storage)
    assert result.objective == pytest.approx(70514.9977, rel=1e-4)
    assert result.simultaneous_periods == 0
