"""One period of a storage, as rows whose coefficients are formulas in the params."""
