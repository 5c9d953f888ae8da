"""Everyday studies. Each optimum was also found with a plain HiGHS model, or by hand."""

from pathlib import Path

import pytest

import stordsl

HERE = Path(__file__).parent
SITE = str(HERE / "site.csv")


def own(name):
    return str(HERE / name)


@pytest.mark.parametrize(
    ("case", "options", "objective"),
    [
        (own("peaks.stor"), {"data": SITE}, 1929.350804),
        (own("daily.stor"), {}, 3298.222222),
        (own("blocks.stor"), {}, 4943.555556),
        (own("seasons.stor"), {}, 15593.142857),
        (own("scenarios.stor"), {}, 118.518519),
        (own("curve.stor"), {}, -1014.506803),
        (own("curve.stor"), {"relax": True}, -1023.085234),
        (own("wear.stor"), {}, 1097),
        (own("combined.stor#pond"), {}, 10),
        (own("combined.stor#valued"), {}, 4754.493913),
        (own("combined.stor#series"), {}, 600),
        (own("combined.stor#room"), {}, 370),
        (own("combined.stor#combined"), {}, 1047.177388),
        (own("reports.stor#sustained"), {}, 8),
        (
            own("reports.stor#sustained"),
            {"storage": "TOX+ReserveDuration", "data": {"battery.duration": 1}},
            2,
        ),
        ("arbitrage", {"storage": "TO+EndLevel", "data": {"battery.level_end": 10}}, 3820.580870),
        ("site", {"data": SITE}, 1929.350804),
    ],
    ids=lambda value: Path(value).name if isinstance(value, str) else "",
)
def test_the_optimum(case, options, objective, backend):
    result = stordsl.solve(case, gap=0, backend=backend, **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective, abs=1e-6))


def test_a_param_that_only_a_require_reads_gets_a_note():
    result = stordsl.solve(own("unread.stor"))
    assert result.objective == 11
    assert result.notes == ["'battery.loss' has no effect: no row, bound or objective reads it"]
