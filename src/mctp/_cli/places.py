"""`mctp places`"""

import argparse
from functools import partial
from pathlib import Path

from mctp._cli.files import check_problem_outputs, refuse_overwriting, write_outputs
from mctp._cli.options import Commands
from mctp._cli.progress import live_status
from mctp._cli.terminal import Exit, show
from mctp._model.fields.field import ROLE_WORDS, Role, Switch
from mctp._model.problem.places import Places
from mctp._support.errors import InputError

_EXAMPLES = """\
mctp places --required schools.xlsx --watched banks.gpkg --watched parks.kml \\
    --base -22.81,-43.2 -o places.csv
mctp places town.osm.pbf --required amenity=school,hospital \\
    --watched amenity=bank --watched parks.kml --base -22.81,-43.2 -o places.csv
"""
_ROLES = (Role.REQUIRED, Role.WATCHED, Role.OPTIONAL)


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "places",
        help="make a places table from a file per role, or from OpenStreetMap",
        description="Write one table from lists of places, GIS layers, and the objects of an extract that "
        "have the given tags. It needs no optional rows: `mctp solve --streets` uses the junctions.",
        usage="%(prog)s [OSM] --base LAT,LON [--required WHAT]... [--watched WHAT]... -o FILE",
        examples=_EXAMPLES,
    )
    text = "the extract in which to look for tags"
    parser.add_argument("input", metavar="OSM", type=Path, nargs="?", default=None, help=text)
    parser.add_outputs("the table to write; may repeat")
    text = "where the routes start, or a file of bases"
    parser.add_argument("--base", metavar="LAT,LON", type=_base, required=True, help=text)
    for flag, metavar, text in (
        ("--required", "WHAT", "places to visit: a file, or tags as KEY=VALUE,VALUE"),
        ("--watched", "WHAT", "sites to keep in sight, likewise"),
        ("--optional", "FILE", "places from which a site may be watched"),
    ):
        parser.add_argument(flag, metavar=metavar, action="append", default=[], help=f"{text}; may repeat")
    parser.add_table_flags(with_roles=False)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._output.places.problem_files import write_places

    check_problem_outputs(arguments)
    for output in arguments.output:
        if output.suffix.lower() == ".json":
            raise InputError(f"cannot write {output}: places writes a table, such as .csv or .xlsx")
    with live_status("reading"):
        places = _places(arguments)
    roles = [role for role in _ROLES if role != Role.OPTIONAL or role in places.roles]
    show(", ".join(f"{len(places.rows(role)):,} {ROLE_WORDS[role]}" for role in roles))
    return write_outputs(arguments.output, partial(write_places, places))


def _places(arguments: argparse.Namespace) -> Places:
    from mctp._input.implausible_coordinates import warn_of_implausible_coordinates
    from mctp._input.layers import Layer, joined_layers, read_layers
    from mctp._input.tables.terms import Terms
    from mctp._model.problem.draft import Wanted
    from mctp._model.problem.model import off_street_travel

    given = {role: getattr(arguments, ROLE_WORDS[role]) for role in _ROLES}
    files = {
        role: [text for text in texts if role == Role.OPTIONAL or _is_file(text)]
        for role, texts in given.items()
    }
    tags = {role: [text for text in texts if text not in files[role]] for role, texts in given.items()}
    paths = [Path(text) for texts in files.values() for text in texts]
    for output in arguments.output:
        refuse_overwriting(output, [*paths, *[arguments.base] * isinstance(arguments.base, Path)])
    if arguments.input is None and (selectors := tags[Role.REQUIRED] + tags[Role.WATCHED]):
        raise InputError(
            f"{selectors[0]!r} is no file of a known format; to look for it as a tag, give an extract"
        )
    if arguments.input is None and not paths:
        raise InputError("give a file of required or watched places, or an extract and their tags")
    terms = Terms.checked(getattr(arguments, "columns", None), None, getattr(arguments, "crs", None))
    layers = read_layers({Role.BASE: arguments.base, **files}, terms, Wanted(list(Switch), is_lenient=True))
    if any(tags.values()) or not paths:
        from mctp._streets import extract_places

        base = layers[0].draft.places["coordinates"][0]
        found = extract_places(arguments.input, tags[Role.REQUIRED], tags[Role.WATCHED], base)
        layers.append(Layer.of_places(found, arguments.input))
    draft = joined_layers(layers)
    # Choosing a radius is the planner's next step.
    places = off_street_travel(**draft.places, radius=0.0).places
    if paths:
        warn_of_implausible_coordinates(places, "places", draft.where, is_measured=True)
    return places


def _is_file(text: str) -> bool:
    from mctp._input.files.parts import file_and_part
    from mctp._input.opening import READ_EXTENSIONS

    file = file_and_part(Path(text))[0]
    return file.suffix.lower() in READ_EXTENSIONS and ("=" not in text or file.exists())


def _base(text: str) -> tuple[float, float] | Path:
    from mctp._input.positions.degrees import angle, halves

    if _is_file(text):
        return Path(text)
    try:
        parts = text.split(",") if text.count(",") == 1 else halves(text) or ()
        lat, lon = (angle(part, axis) for part, axis in zip(parts, ("latitude", "longitude"), strict=True))
        if lat is None or lon is None:
            lat, lon = map(float, parts)
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lat, lon
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a latitude and a longitude in degrees, like -22.81,-43.2"
    )
