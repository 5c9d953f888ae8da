"""Lays data over a model's defaults, and works out its data expressions with numpy."""
