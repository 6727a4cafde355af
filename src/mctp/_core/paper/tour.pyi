from collections.abc import Sequence

from mctp._core.instance import Instance

class Tour:
    count: int
    length: float
    def __init__(self, instance: Instance, nodes: Sequence[int] = ...) -> None: ...
    def nodes(self) -> list[int]: ...
