"""What the commands and the Python API both do: from what a user names to an answer."""
