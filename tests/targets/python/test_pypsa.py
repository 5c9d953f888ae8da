import re
import runpy
from pathlib import Path

import pytest

import stordsl
from tests.support import ROOT


def test_the_generated_storage_earns_what_can_be_earned(capfd):
    pytest.importorskip("pypsa")
    prices = [40, -30, -35, -20, -25, 90, 110]
    Path("prices.csv").write_text("price\n" + "\n".join(map(str, prices)))
    runpy.run_path(str(ROOT / "examples" / "pypsa_arbitrage.py"))["main"]("prices.csv")
    found = re.findall(r"(\S+) EUR, .* in (\d+) hours", capfd.readouterr().out)
    (claimed, overlaps), (earned, none) = ((float(a), int(b)) for a, b in found)
    best = stordsl.solve("arbitrage", data={"price": prices}, gap=0).objective
    assert (earned, none) == (pytest.approx(best, abs=0.01), 0)
    assert claimed > earned + 1
    assert overlaps > 0
