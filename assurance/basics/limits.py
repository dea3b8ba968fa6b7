"""Bounds on what one study may ask for. docs/study-file.md lists them."""

FILE_BYTES = 100_000_000
TABLE_ROWS = 1_000_000
TABLE_CELLS = 10_000_000
RESULT_ROWS = 10_000
SCENARIOS = 6
PASS_GRID_POINTS = 10**8
MIXTURE_DEPTH = 4
MIXTURE_COMPONENTS = 50
MIXTURE_COMBINATIONS = 500
GROUP_SIZE = 10**9
SEARCH_SIZE = 10_000_000
ENUMERATION_SIZE = 100_000
ENUMERATION_TABLES = 10**8
WORK = 5 * 10**9
"""Evaluations of a power formula in one run."""
MAGNITUDE = 1e100
"""Beyond this, or its reciprocal, squares and products of parameters overflow."""

CALL_COST = 2000
"""What calling a formula costs beyond its points, in the same unit as WORK."""
