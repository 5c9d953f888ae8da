"""Proves and derives tight formulations, for all values of the params at once."""
