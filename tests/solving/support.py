"""Shared by the tests of solving."""

import pytest

from stordsl.solving import registry


def quick_on(*quick):
    """Runs a test on every back end, but by default only on these: the rest share their path."""
    return pytest.mark.parametrize(
        "backend",
        [
            pytest.param(name, marks=() if name in quick else pytest.mark.slow)
            for name in registry.backend_names()
        ],
        indirect=True,
    )
