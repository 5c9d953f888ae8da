"""What the back ends share: running a solver, a written file or a generated module."""
