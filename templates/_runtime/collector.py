"""Builds a model without looking for garbage."""

import gc
from collections.abc import Callable
from functools import wraps
from typing import Any


def _without_collector(build: Callable[..., Any]) -> Callable[..., Any]:
    """Looking for garbage among a model's many small objects would take much of the time."""

    @wraps(build)
    def paused(*arguments: Any, **keywords: Any) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return build(*arguments, **keywords)
        finally:
            if was_enabled:
                gc.enable()

    return paused
