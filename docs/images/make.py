"""Makes the README's pictures. It needs Chromium for the page.

python docs/images/make.py
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
BATTERY = ["level_max=10", "charge_max=10", "eta_charge=0.9", "eta_discharge=0.9", "level=7"]


def stordsl(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "stordsl", *map(str, arguments)], check=True)


def screenshot(page: Path, picture: Path) -> None:
    browser = shutil.which("chromium") or sys.exit("install Chromium, to picture the page")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # as root, it does not start otherwise
    flags += [f"--user-data-dir={page.parent / 'profile'}", "--virtual-time-budget=10000"]
    flags += ["--window-size=1100,1000", f"--screenshot={picture}"]
    subprocess.run([browser, *flags, page.as_uri()], check=True, capture_output=True)


def main() -> None:
    stordsl("plot-hull", "TO", *(f"--set={each}" for each in BATTERY), "-o", HERE / "hull.svg")
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "day.html")
        stordsl("solve", "arbitrage", "-o", page)
        screenshot(page, HERE / "result.png")


if __name__ == "__main__":
    main()
