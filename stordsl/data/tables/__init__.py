"""From bytes to tables of cells."""

from stordsl.data.tables.plain import read_table as read_table
