"""How large a table may be."""

from gridspiral.core.errors import InputError

MAX_ROWS = 4_000_000  # a year of ten-second readings has 3.2 million
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000


def check_shape(rows: int, columns: int, source: str, is_wide: bool = False) -> None:
    """Refuse a table that would take too long or too much memory to read.

    The columns of a wide table may be times, and then count as rows.
    """
    most_columns = MAX_ROWS if is_wide else MAX_COLUMNS
    if rows > MAX_ROWS or columns > most_columns or rows * columns > MAX_CELLS:
        raise InputError(
            f"{source} is too large: the limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells. Keep only the years and columns that you need."
        )
