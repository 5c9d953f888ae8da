"""Times `verify` on each bundled tight spec and `tighten` on its base, as whole processes.

python benchmarks/proofs.py
"""

import json

from measure import print_table, side_by_side, stordsl

from stordsl.language.compiler import compile_spec
from stordsl.language.library import bundled_specs


def main() -> None:
    table = []
    for spec in bundled_specs():
        if not spec.tightens:
            continue
        commands = {
            "verify": stordsl("verify", spec.name),
            "tighten": stordsl("tighten", spec.tightens.name, "--json"),
        }
        runs = side_by_side(commands, repeats=2)
        bundled = sum(len(each.operators) for each in compile_spec(spec).constraints)
        derived = json.loads(runs["tighten"].output)["rows"]
        times = [f"{run.cpu_seconds:.1f}" for run in runs.values()]
        table.append([f"{spec.tightens.name}, {spec.name}", *times, derived, bundled])
    print_table(["specs", "verify, CPU s", "tighten, CPU s", "rows derived", "rows bundled"], table)


if __name__ == "__main__":
    main()
