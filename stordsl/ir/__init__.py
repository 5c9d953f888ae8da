"""The checked model: its declarations, expressions, functions and units."""
