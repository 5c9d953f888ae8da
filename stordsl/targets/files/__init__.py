"""What the LP and MPS templates share: names, numbers, and rows and columns in blocks."""
