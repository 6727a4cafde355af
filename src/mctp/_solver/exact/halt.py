"""Telling the threads of a proof to stop."""


class Halted(Exception):
    """The proof was told to stop."""


class Halt:
    def __init__(self) -> None:
        self.flag = bytearray(1)  # the core reads it without the GIL

    def set(self) -> None:
        self.flag[0] = 1

    def is_set(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        """Long work calls this about every 50 ms."""
        if self.flag[0]:
            raise Halted
