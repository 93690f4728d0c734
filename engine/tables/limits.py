"""The stated limits of the reader. They bound its time and memory whatever the file holds."""

from ..errors import InputError

MEGABYTE = 2**20
MOST_BYTES = 50 * MEGABYTE  # the upload box states the same
MOST_UNPACKED_BYTES = 100 * MEGABYTE
MOST_ROWS = 50_000
MOST_COLUMNS = 500
MOST_CELLS = 2_000_000
MOST_CHARACTERS = 40_000_000
MOST_CELL_CHARACTERS = 32_767
MOST_SHEETS = 200
LAST_ROW = 1_048_576


def refuse_above(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"It has more than {most:,} {what}, which is the limit. Save just the runs in a new file.")
