"""Picking one node from a long file, against `pandas.read_csv`: python benchmarks/reading_long.py

Also shows that an archive which unpacks past the limit is refused quickly, under a cap on memory.
"""

import gzip
import sys
import tempfile
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

from measure import print_ratios, print_table, python, run, side_by_side

from stordsl.errors import limits

FILES = ((500_000, 20), (5_000_000, 20), (5_000_000, 5))  # rows and nodes
PICK = """
import sys
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
print(len(read(compile_spec(load_spec("arbitrage")), sys.argv[1]).given[0].value))
"""
PANDAS = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1])))"
CAP = 400 * 2**20
CAPPED = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP}))
from stordsl.cli import main
sys.argv[1:] = ["check", "arbitrage", "--data", sys.argv[1]]
sys.stderr = sys.stdout
main()
"""


def write_long(path: Path, size: int, nodes: int) -> None:
    with path.open("w") as file:
        file.write("Time Stamp,Name,PTID,LBMP (EUR/MWh),Losses,Congestion\n")
        for period in range(size // nodes):
            time = f"{datetime(2020, 1, 1) + timedelta(minutes=5 * period):%m/%d/%Y %H:%M}"
            file.writelines(
                f"{time},NODE_{node},{61700 + node},{(period * 37 + node) % 9973 / 100},0.3,-3.2\n"
                for node in range(nodes)
            )


def picking(folder: Path) -> None:
    ours = []
    for size, nodes in FILES:
        write_long(path := folder / "long.csv", size, nodes)
        commands = {
            "pandas.read_csv": python("-c", PANDAS, path),
            "one node": python("-c", PICK, f"price={path}#LBMP[Name=NODE_3]"),
        }
        runs = side_by_side(commands, repeats=2)
        assert [int(each.output) for each in runs.values()] == [size, size // nodes]
        print_ratios(f"{size:,} rows of {nodes} nodes", runs, baseline="pandas.read_csv")
        ours.append(runs["one node"])
    print_ratios("One of 20", {"500,000 rows": ours[0], "5,000,000 rows": ours[1]}, "500,000 rows")


def unpacking(folder: Path) -> None:
    block, rows = b"0\n" * 2**22, []
    count = 2 * limits.DATA_BYTES // len(block)
    (folder / "large.gz").write_bytes(gzip.compress(block) * count)
    with (
        zipfile.ZipFile(
            folder / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("large.csv", "w") as part,
    ):
        for _ in range(count):
            part.write(block)
    for name in ("large.gz", "large.zip"):
        done = run(python("-c", CAPPED, f"price={folder / name}"), statuses=(2,))
        assert "E601" in done.output
        rows.append(
            [name, f"{done.seconds:.2f}", f"{done.cpu_seconds:.2f}", f"{done.megabytes:.0f}"]
        )
    print_table(["1 GiB unpacked, refused", "seconds", "CPU seconds", "peak MB"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        picking(Path(folder))
        if sys.platform == "linux":
            unpacking(Path(folder))


if __name__ == "__main__":
    main()
