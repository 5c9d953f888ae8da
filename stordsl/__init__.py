"""A compiler for tight MIP formulations of energy storage."""

from typing import TYPE_CHECKING

from stordsl.errors import StorError

if TYPE_CHECKING:
    from stordsl.api import compare, generate, load, solve, sweep, tighten, verify

__all__ = ["StorError", "compare", "generate", "load", "solve", "sweep", "tighten", "verify"]


def __getattr__(name: str) -> object:
    # The API loads numpy and HiGHS, which `stordsl --help` should not wait for.
    if name in __all__:
        from stordsl import api

        return getattr(api, name)
    raise AttributeError(f"module 'stordsl' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
