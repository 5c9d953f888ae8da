"""CPU time and peak memory of reading a price series: python benchmarks/reading.py

Each figure is the better of two new processes, and includes the imports that the format needs.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl

SIZES = (35_136, 351_360)
READ = """
import sys, time
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec

def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024

model = compile_spec(load_spec("arbitrage"))
memory, start = peak(), time.process_time()
count = len(read(model, sys.argv[1]).given[0].value)
print(count, time.process_time() - start, peak() - memory)
"""


def write_files(folder: Path, size: int) -> dict[str, str]:
    """The `--data` argument for each format."""
    start = datetime(2015, 1, 1, tzinfo=UTC)
    moments = [start + timedelta(minutes=15 * period) for period in range(size)]
    prices = [round(600 + 700 * math.sin(period / 9), 2) for period in range(size)]
    rows = list(zip(moments, prices, strict=True))
    berlin, marks = ZoneInfo("Europe/Berlin"), str.maketrans(".,", ",.")
    iso = (f"{moment:%Y-%m-%d %H:%M},{price}" for moment, price in rows)
    german = (
        f"{moment.astimezone(berlin):%d.%m.%Y %H:%M};{f'{price:,}'.translate(marks)}"
        for moment, price in rows
    )
    (folder / "p.json").write_text(json.dumps({"price": prices}))
    (folder / "iso.csv").write_text("\n".join(["time,price", *iso]))
    (folder / "german.csv").write_text("\n".join(["Datum;Preis", *german]))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for moment, price in rows:
        sheet.append([moment.replace(tzinfo=None), price])
    book.save(folder / "p.xlsx")
    return {
        "JSON": str(folder / "p.json"),
        "CSV, ISO timestamps": f"price={folder / 'iso.csv'}",
        "CSV, `1.022,27`, clock changes": f"price={folder / 'german.csv'}",
        "workbook, timestamps": f"price={folder / 'p.xlsx'}",
    }


def measure(data: str) -> list[float]:
    """The number of values, the seconds and the MiB. Bytecode is cached, as in an installation."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", READ, data], env=environment)
    return [float(figure) for figure in output.split()]


def main() -> None:
    table: dict[str, list[str]] = {}
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            for name, data in write_files(Path(folder), size).items():
                count, seconds, memory = min(measure(data), measure(data))
                assert count == size
                table.setdefault(name, []).append(f"{seconds:.2f} s, {memory:.0f} MiB")
    print("| format |", " | ".join(f"{size:,} rows" for size in SIZES), "|\n|---|---|---|")
    for name, figures in table.items():
        print(f"| {name} |", " | ".join(figures), "|")


if __name__ == "__main__":
    main()
