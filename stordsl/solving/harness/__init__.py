"""Solves a case with several formulations on several back ends, and checks that they agree."""
