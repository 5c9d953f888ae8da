"""Turns the IR into LaTeX: text, symbols, formulas, and lines that fit the page."""
