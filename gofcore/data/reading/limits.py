"""The largest input that the reader takes."""

from gofcore.errors import ReadError

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 25_000_000


def require_within(amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise ReadError(
            f"The file is too large: it holds more than the limit of {limit:,} {unit}. "
            "Save only the columns and rows that you need."
        )
