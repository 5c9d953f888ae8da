"""Passes that only report: on sizes, on linearity and on arithmetic without a value."""
