"""Writes derived rows as a spec that people can read."""
