"""For every reader of XML."""


def refuse_entities(*_declaration: object) -> None:
    """A few of them can stand for gigabytes, or for another file."""
    raise ValueError("it declares XML entities")
