"""Polyhedra whose coefficients are polynomials in the params. Nothing here knows of specs."""
