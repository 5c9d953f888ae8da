"""The one suite that every back end passes, through the harness that users get."""

from dataclasses import replace

import pytest

from stordsl.language.library import spec_from_text
from stordsl.testing import spec_tests
from tests.random_specs import random_case
from tests.support import ROOT

RANDOM = [replace(spec_from_text(random_case(seed)), name=f"seed{seed}") for seed in range(24)]

test_bundled_cases = spec_tests(
    "uc", "arbitrage", "network", "site", "stacking", "sizing", "seasonal"
)
test_unusual_specs = spec_tests(ROOT / "tests" / "specs")
test_random_specs = spec_tests(*RANDOM[:6])

# tests/paper compares these cases on every back end too.
test_more_cases = pytest.mark.slow(spec_tests("uc_reserves", "tep", "tep_operation"))
test_more_random_specs = pytest.mark.slow(spec_tests(*RANDOM[6:]))
