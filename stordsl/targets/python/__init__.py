"""What the targets that write Python modules share."""
