"""The helpers of modules for Pyomo."""
