"""An instance as one sparse matrix."""
