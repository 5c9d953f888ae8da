"""Ways to solve a matrix other than handing it to a solver whole."""
