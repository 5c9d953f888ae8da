"""What users read of a generated module: all of it down to the helpers.

After a change that is meant, renew the files with `python -m tests.targets.python.test_golden`.
"""

from pathlib import Path

import pytest

from tests.targets.python.support import TARGETS, source

GOLDEN = Path(__file__).with_name("golden")
MODULES = [(name, target) for name in ("TO", "uc") for target in TARGETS]


def model_part(name, target):
    model, _ = source(name, target).split("\n\n# The helpers")
    return model


@pytest.mark.parametrize(("name", "target"), MODULES)
def test_the_module_reads_as_before(name, target):
    assert model_part(name, target) == (GOLDEN / f"{name}_{target}.txt").read_text(encoding="utf-8")


if __name__ == "__main__":
    for name, target in MODULES:
        (GOLDEN / f"{name}_{target}.txt").write_bytes(model_part(name, target).encode())
