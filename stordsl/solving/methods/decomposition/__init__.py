"""Solves a long horizon in stretches, on all cores."""
