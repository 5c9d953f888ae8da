"""From a table's time columns to a time axis, and from several axes to one."""
