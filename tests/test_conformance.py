"""The one suite that every back end passes, through the harness that users get."""

from dataclasses import replace

from stordsl.language.library import spec_from_text
from stordsl.testing import spec_tests
from tests.random_specs import random_case
from tests.support import ROOT

RANDOM = [replace(spec_from_text(random_case(seed)), name=f"seed{seed}") for seed in range(16)]

test_bundled_cases = spec_tests("uc", "uc_reserves", "tep", "tep_operation", "arbitrage", "network")
test_cases_for_users_files = spec_tests("site", "stacking", "sizing", "seasonal")
test_unusual_specs = spec_tests(ROOT / "tests" / "specs")
test_random_specs = spec_tests(*RANDOM)
