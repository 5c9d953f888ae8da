"""Derives the rows of the hull of one period."""
