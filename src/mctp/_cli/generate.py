"""`mctp generate`"""

import argparse
from pathlib import Path

from mctp._cli.files import check_problem_outputs, write_outputs
from mctp._cli.options import Commands, add_rule_flags, given
from mctp._cli.terminal import Exit, show
from mctp._cli.wording import headline
from mctp._input.flag_values import length, whole
from mctp._model.fields.rules import RULE_FIELDS
from mctp._model.problem.problem import model_of

_TOWN_EXAMPLES = """\
mctp generate town -o town.csv
mctp generate town --required 100 --optional 2500 --vehicles 5 -o town.json
"""
_PAPER_EXAMPLES = """\
mctp generate paper kroA100.tsp --required 13 --vehicles 3 -o kroA100.json
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "generate",
        help="make up a town, or one of the paper's instances",
        description="Make a problem to try things on.",
        examples=_TOWN_EXAMPLES + _PAPER_EXAMPLES,
    )
    kinds = parser.add_subparsers(title="kinds", required=True)
    _add_town(kinds)
    _add_paper(kinds)


def _add_town(kinds: Commands) -> None:
    parser = kinds.add_parser(
        "town",
        help="a synthetic town on a street grid",
        description="Make up a town in which every watched site can be covered.",
        usage="%(prog)s [options] -o FILE",
        examples=_TOWN_EXAMPLES,
    )
    parser.add_outputs("a table, or a problem JSON, which holds the rules too; may repeat")
    parser.add_argument("--required", metavar="N", type=whole(1), help="places to visit (24)")
    parser.add_argument("--optional", metavar="N", type=whole(0), help="junctions (280)")
    parser.add_argument("--watched", metavar="N", type=whole(0), help="sites to keep in sight (60)")
    parser.add_argument(
        "--radius", metavar="C", type=length, help="metres within which each is covered (150)"
    )
    parser.add_argument("--seed", metavar="N", type=whole(0, 2**64 - 1), help="picks the town (0)")
    add_rule_flags(parser.add_argument_group("the rules"))
    parser.set_defaults(run=_run_town)


def _add_paper(kinds: Commands) -> None:
    parser = kinds.add_parser(
        "paper",
        help="the paper's recipe on a TSPLIB file",
        description="Give roles and a radius to the points of a TSPLIB file, as the paper does.",
        usage="%(prog)s TSPLIB [options] -o FILE",
        examples=_PAPER_EXAMPLES,
    )
    parser.add_argument("input", metavar="TSPLIB", type=Path, help="a .tsp file with x and y")
    parser.add_outputs("a problem JSON, or a table, which loses the rules; may repeat")
    parser.add_argument("--visitable", metavar="N", type=whole(3), help="the paper's |V|, with the base")
    parser.add_argument("--required", metavar="N", type=whole(1), help="the paper's |T|, with the base")
    rules = parser.add_argument_group(
        "the rules",
        "The defaults here are not those in brackets but the paper's: --padding,\n"
        "--min-stops 2, and a fleet and a balance that grow with the file.",
    )
    add_rule_flags(rules)
    parser.set_defaults(run=_run_paper)


def _run_town(arguments: argparse.Namespace) -> Exit:
    from mctp._input.generate import town
    from mctp._output.places.problem_files import write_places

    check_problem_outputs(arguments)
    settings = given(arguments, ("radius", *RULE_FIELDS))
    problem = town(**given(arguments, ("required", "optional", "watched", "seed")), **settings)

    def write(path: Path) -> None:
        if settings or path.suffix.lower() == ".json":
            problem.write(path)
        else:
            write_places(model_of(problem).places, path)  # A radius column would outrank a later --radius.

    show(headline(problem))
    return write_outputs(arguments.output, write)


def _run_paper(arguments: argparse.Namespace) -> Exit:
    from mctp._input.generate import paper_instance

    check_problem_outputs(arguments)
    problem = paper_instance(arguments.input, **given(arguments, ("visitable", "required", *RULE_FIELDS)))
    show(headline(problem))
    return write_outputs(arguments.output, problem.write)
