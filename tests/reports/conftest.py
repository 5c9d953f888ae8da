from pathlib import Path

import pytest

import stordsl
from tests.reports.support import MEMBERS, SHAPES


@pytest.fixture
def shapes():
    Path("shapes.stor").write_text(SHAPES)
    Path("p.csv").write_text(
        "time;price\n27.10.2024 01:00;-30\n27.10.2024 02:00;-20\n27.10.2024 02:00;50\n"
    )
    data = [{"s": MEMBERS}, "price=p.csv"]
    return stordsl.solve("shapes.stor", data=data, relax=True, duals=True)
