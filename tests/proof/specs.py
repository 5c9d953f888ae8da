"""The specs that the prover's tests share."""

from pathlib import Path

import pytest

from stordsl.language.library import bundled_specs, load_spec, spec_from_text
from tests.proof.oracle import BUILT_RANGE, RANGE

VARIANTS = Path(__file__).with_name("variants.stor")

TIGHT = [spec.name for spec in bundled_specs() if spec.tightens]


def slow_unless(quick, names):
    return [name if name in quick else pytest.param(name, marks=pytest.mark.slow) for name in names]


def variant(name):
    return load_spec(f"{VARIANTS}#{name}")


def storage(text):
    """The last definition of `text`, which may extend a variant."""
    Path("trial.stor").write_text(f'import "{VARIANTS.as_posix()}"\n{text}', encoding="utf-8")
    return load_spec("trial.stor")


def like(base, body, verb="tightens"):
    """`base` with some changes."""
    return spec_from_text(f"storage Trial {verb} {base} {{\n{body}\n}}")


def start_of(spec):
    """What the period before guarantees, for the oracle."""
    names = {getattr(each, "name", "") for each in spec.statements}
    if "caught" in names:  # PyPSA's, whose level starts from 0
        return f"0 <= level[t-1] <= {'hours * power' if 'power' in names else 'level_max'}"
    return BUILT_RANGE if "energy_capacity" in names else RANGE if "level" in names else ""
