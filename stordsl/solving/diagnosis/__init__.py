"""What else a solve can tell: an IIS, an unbounded ray, and duals."""
