"""How large input may be. Each limit is far above real use, and stands in the docs."""

SPEC_BYTES = 8 * 2**20
DATA_BYTES = 512 * 2**20  # also a workbook's unpacked size

NESTING = 64  # brackets open at once
EXPRESSION_DEPTH = 200  # operators inside one another, with lets written out
EXPRESSION_SIZE = 1_000_000  # operands, with lets written out
IMPORT_DEPTH = 100
INHERITANCE_DEPTH = 100

TABLE_COLUMNS = 100_000

PERIODS = 5_000_000
ENTRIES = 100_000_000  # of the params, the columns, the rows or the terms of one model
WINDOW_ENTRIES = 10_000_000  # coefficients in the pieces of `--window`, before any is dropped

# Solvers misread or refuse coefficients from HUGE up, and drop those below TINY.
HUGE = 1e15
TINY = 1e-9
