"""Writes a module for linopy."""

from functools import partial

from stordsl.targets.python.arrays import ArrayPrinter
from stordsl.targets.python.module import Library

# The fields of linopy's own datasets, which no dimension can be called after.
_FIELDS = (
    *("coeffs", "vars", "const", "sign", "rhs", "dual"),
    *("labels", "lower", "upper", "scaling", "solution"),
    *("keys", "items", "columns"),  # a dimension is an attribute, and these would pass for a dict's
)

LIBRARY = Library("linopy", ["linopy", "np"], printer=partial(ArrayPrinter, no_dimensions=_FIELDS))
TARGET = LIBRARY.target
