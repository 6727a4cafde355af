"""`mctp places`"""

import argparse
from functools import partial
from pathlib import Path

from mctp._cli.files import check_problem_outputs, write_outputs
from mctp._cli.options import Commands, add_outputs
from mctp._cli.progress import live_status
from mctp._cli.terminal import Exit, show
from mctp._places import Role
from mctp._support.errors import InputError

_EXAMPLES = """\
mctp places town.osm.pbf --required amenity=school,hospital \\
    --watched amenity=bank --watched leisure=park --base -22.81,-43.2 -o places.csv
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "places",
        help="start a places table from an OpenStreetMap extract",
        description="Write a table of the places that have the given OpenStreetMap tags. It has no optional "
        "rows: `mctp solve --streets` uses the junctions.",
        usage="%(prog)s OSM --base LAT,LON [--required TAGS] [--watched TAGS] -o FILE",
        examples=_EXAMPLES,
    )
    parser.add_argument("input", metavar="OSM", type=Path, help="a .osm.pbf, .osm or .osm.gz file")
    add_outputs(parser, "the table to write; may repeat")
    parser.add_argument(
        "--base", metavar="LAT,LON", type=_lat_lon, required=True, help="where the routes start"
    )
    for flag, what in (("--required", "places to visit"), ("--watched", "sites to keep in sight")):
        parser.add_argument(
            flag, metavar="TAGS", action="append", default=[], help=f"{what}, as KEY=VALUE,VALUE; may repeat"
        )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._output.problem_files import write_places
    from mctp._streets import extract_places

    check_problem_outputs(arguments)
    for output in arguments.output:
        if output.suffix.lower() == ".json":
            raise InputError(f"cannot write {output}: places writes a table, such as .csv or .xlsx")
    with live_status("reading"):
        places = extract_places(arguments.input, arguments.required, arguments.watched, arguments.base)
    show(f"{len(places.rows(Role.REQUIRED)):,} required, {len(places.rows(Role.WATCHED)):,} watched")
    return write_outputs(arguments.output, partial(write_places, places))


def _lat_lon(text: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, text.split(","))
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lat, lon
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a latitude and a longitude in degrees, like -22.81,-43.2"
    )
