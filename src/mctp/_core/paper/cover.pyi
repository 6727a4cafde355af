from mctp._core.instance import Instance

class Cover:
    def __init__(self, instance: Instance) -> None: ...
