"""Times `tighten` on BO with each bundled feature, and with any two, as whole processes.

python benchmarks/proofs_of_features.py           # each feature alone
python benchmarks/proofs_of_features.py --pairs   # also every pair; about ten minutes
"""

import json
import sys
from itertools import combinations_with_replacement

from measure import print_table, run, stordsl

from stordsl.errors import StorError
from stordsl.language.compiler import compile_spec
from stordsl.language.library import bundled_specs, load_spec


def fits(name: str) -> bool:
    try:
        compile_spec(load_spec(name))
    except StorError:
        return False
    return True


def main() -> None:
    features = [spec.name for spec in bundled_specs() if spec.kind == "feature"]
    table = []
    for first, second in combinations_with_replacement(features, 2):
        if first == second:
            name = f"BO+{first}" if fits(f"BO+{first}") else f"BOX+{first}"
        elif "--pairs" not in sys.argv or not fits(name := f"BO+{first}+{second}"):
            continue
        done = run(stordsl("tighten", name, "--json"), statuses=(0, 3))
        result = json.loads(done.output)
        form = "lifted" if "lifted form" in result["notes"][0] else "projected"
        table.append([name, result["status"], form, result["rows"], f"{done.cpu_seconds:.1f}"])
        print(*table[-1], file=sys.stderr)
    print_table(["spec", "status", "form", "rows in a period", "CPU s"], table)


if __name__ == "__main__":
    main()
