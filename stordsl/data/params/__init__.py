"""From the columns of a table to the values of params."""
