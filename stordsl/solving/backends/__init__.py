"""The ways to solve a model. Each module here with a `solve` is a back end of that name."""
