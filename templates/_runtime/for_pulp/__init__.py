"""The helpers of modules for PuLP."""
