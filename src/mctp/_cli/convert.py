"""`mctp convert`"""

import argparse

from mctp._cli.files import check_problem_outputs, read_problem, write_outputs
from mctp._cli.options import Commands
from mctp._cli.terminal import Exit

_EXAMPLES = """\
mctp convert places.xlsx --radius 150 --vehicles 5 -o problem.json
mctp convert places.csv --radius 150 --streets town.osm.pbf -o roads.json
mctp convert problem.json -o places.csv
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "convert",
        help="save a problem in another format",
        description="Save a problem in another format. Only a problem JSON holds the rules and a matrix.",
        usage="%(prog)s INPUT [options] -o FILE",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_outputs("the extension picks the format; may repeat")
    parser.add_problem_flags()
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    check_problem_outputs(arguments)
    return write_outputs(arguments.output, read_problem(arguments).write)
