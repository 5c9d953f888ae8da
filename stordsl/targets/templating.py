"""The one jinja2 environment."""

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from stordsl.system import resources


@cache
def environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(resources.TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
