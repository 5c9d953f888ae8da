import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.support import ROOT


def test_the_wheel_holds_one_package_that_runs_by_itself():
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=".", versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall("site")
    assert [path.name for path in Path("site").iterdir() if not path.suffix] == ["stordsl"]
    program = (
        "import stordsl, stordsl.system.resources as r;"
        "print(r.SPECS, stordsl.compare('uc', backend='highs,pulp,lp').agree)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd="site", text=True)
    assert output.split() == [str(Path("site/stordsl/_bundled/specs").resolve()), "True"]
