"""A compiler for tight MIP formulations of energy storage."""
