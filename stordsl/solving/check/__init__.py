"""The independent check of a schedule. It shares no code with the lowering or the matrix."""
