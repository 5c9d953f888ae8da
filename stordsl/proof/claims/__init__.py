"""The two claims of `verify`, and the counterexamples to them."""
