"""`mctp generate`"""

from mctp._cli.options import Commands


def add_parser(commands: Commands) -> None:
    pass
