"""Back ends, results and the harness."""
