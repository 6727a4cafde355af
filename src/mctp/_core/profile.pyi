from mctp._core.sparse_drives import SparseDrives
from mctp._support.types import Floats

class Profile:
    table: Floats | None
    def __init__(
        self, legs: Floats | SparseDrives, *, second: Floats | None = None, metric: str | None = None
    ) -> None: ...
