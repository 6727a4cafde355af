"""The largest inputs that are read, so that a wrong file is refused before it fills the memory."""

from mctp._support.errors import InputError

MOST_BYTES = 500_000_000
MOST_PLACES = 1_000_000
MOST_MATRIX_ROWS = 10_000


def limit_bytes(count: int, what: str = "the file") -> None:
    if count > MOST_BYTES:
        raise InputError(f"{what} is larger than the limit of {MOST_BYTES / 1e6:,g} MB")


def limit_places(count: int) -> None:
    if count > MOST_PLACES:
        raise InputError(f"there are more places than the limit of {MOST_PLACES:,}")


def limit_matrix(rows: int) -> None:
    if rows > MOST_MATRIX_ROWS:
        raise InputError(f"the distance matrix has more rows than the limit of {MOST_MATRIX_ROWS:,}")
