"""Checks units of measure, and converts between prefixes."""
