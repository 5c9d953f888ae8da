"""One solve for each row of a table, on many cores or machines."""
