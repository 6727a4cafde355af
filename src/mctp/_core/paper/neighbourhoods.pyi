from mctp._core.paper.tour import Tour

class Neighbourhoods:
    def __init__(self, tour: Tour) -> None: ...
