"""`--window K`: the convex hull of every K consecutive periods of each storage unit."""
