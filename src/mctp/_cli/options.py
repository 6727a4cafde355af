"""The flags that several commands share. A flag that is not given is absent from the parsed arguments."""

import argparse
import contextlib
import re
import textwrap
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TypeAlias, get_args

from mctp._cli.terminal import Exit, say
from mctp._cli.values import ListOf, kept_stops
from mctp._input.flag_values import closure, length, one_of, parser_of, seconds, whole
from mctp._input.settings import READ_KEYS
from mctp._model.fields import kinds
from mctp._model.fields.field import Field
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import FLEET, RULE_FIELDS
from mctp._output.wording.words import UNITS, Voice, languages
from mctp._solver.options import MOST_THREADS
from mctp._solver.solve import METHODS

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"  # noqa: SLF001

READ_FLAGS = tuple(READ_KEYS.values())
SOLVE_FLAGS = ("method", "time_limit", "iterations", "seed", "threads")


class Parser(argparse.ArgumentParser):
    def __init__(self, *, description: str, examples: str, **settings: Any) -> None:
        super().__init__(
            description=textwrap.fill(description, 78),
            epilog="examples:\n" + textwrap.indent(examples, "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,  # or each new flag could break someone's abbreviation
            **settings,
        )
        self.add_argument(
            "--verbose", action="store_true", help="tell what is read, reduced and tried, with times"
        )
        # So that a southern `--base -22.8,-43.2` is a value and not a flag, as it is from Python 3.14 on.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self._deferred: list[argparse.Action] = []

    def error(self, message: str) -> NoReturn:
        say(f"{message} (see `{self.prog} --help`)", "error")
        self.exit(Exit.BAD_INPUT)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self.get_default("parser") is self:  # a settings file may yet bring the required flags
            for action in self.flags().values():
                if action.required:
                    action.required = False
                    self._deferred.append(action)
        return super().parse_known_args(args, namespace)

    def require_deferred_flags(self, arguments: argparse.Namespace) -> None:
        if missing := [action for action in self._deferred if not self.is_given(action, arguments)]:
            names = ", ".join("/".join(action.option_strings) for action in missing)
            self.error(f"the following arguments are required: {names}")

    def flags(self) -> dict[str, argparse.Action]:
        """By long name, without the dashes."""
        return {flag[2:]: each for each in self._actions for flag in each.option_strings if flag[:2] == "--"}

    @staticmethod
    def is_given(action: argparse.Action, arguments: argparse.Namespace) -> bool:
        return getattr(arguments, action.dest, action.default) is not action.default

    def add_input(self) -> None:
        text = (
            "a places table (CSV, a workbook or a GIS layer), a problem JSON, a TSPLIB or VRPLIB file, "
            "or a .toml file of settings that names one"
        )
        self.add_argument("input", metavar="INPUT", type=Path, help=text)
        self.set_defaults(parser=self)

    def add_inputs(self) -> None:
        text = "problem files, folders of them, or .toml files of settings"
        self.add_argument("inputs", metavar="INPUT", type=Path, nargs="+", help=text)
        self.set_defaults(parser=self)

    def add_problem_flags(self, *, lists: bool = False) -> None:
        group = self.add_argument_group(
            "the problem", "These override INPUT's own. In brackets: the defaults for a places table."
        )
        text = "how near a stop must be to watch a site; metres for lat, lon"
        group.add_argument("--radius", metavar="C", type=ListOf(length) if lists else length, help=text)
        add_rule_flags(group, lists=lists)
        add_file = partial(group.add_argument, metavar="FILE", type=Path)
        add_file("--streets", metavar="OSM", help="drive on the roads of a .osm.pbf, .osm or .graphml file")
        group.add_argument("--mode", choices=get_args(Mode), help="how the streets are travelled (car)")
        text = "roads to keep off: OSM way ids, or a GIS file of points, lines or outlines; may repeat"
        group.add_argument("--closed", metavar="FILE_OR_WAY", type=closure, action="extend", help=text)
        add_file("--distances", help="take travel distances from a matrix")
        add_file("--durations", help="take driving times, in seconds, from a matrix")
        text = "leave out the watched sites that no place covers"
        group.add_argument("--skip-uncovered", action="store_true", help=text)
        self.add_table_flags()

    def add_table_flags(self, *, with_roles: bool = True) -> None:
        group = self.add_argument_group("a table in its own words")
        text = "where a field such as role, id, name, lat or lon is; may repeat"
        group.add_argument("--column", dest="columns", metavar="FIELD=HEADING", action=_Mapping, help=text)
        if with_roles:
            text = "its word for base, required, optional or watched; may repeat"
            group.add_argument("--role", dest="roles", metavar="ROLE=WORD", action=_Mapping, help=text)
        text = "the coordinate system of x and y, such as EPSG:31983"
        group.add_argument("--crs", metavar="CODE", help=text)

    def add_solve_flags(
        self,
        *,
        lists: Iterable[str] = (),
        with_method: bool = True,
        default_method: str = "search",
        default_threads: str = "the usable cores",
    ) -> argparse._ArgumentGroup:
        group = self.add_argument_group("the solve")
        count = whole(0, 2**62)
        for name, metavar, parse, text in (
            ("method", "NAME", one_of(METHODS), f"{', '.join(METHODS)} ({default_method})"),
            ("time_limit", "S", seconds, "seconds per solve (an effort that grows with the problem)"),
            ("iterations", "N", count, "stop after N iterations; unlike a time limit, this repeats"),
            ("seed", "N", whole(0, 2**64 - 1), "seed of the random choices (0)"),
            ("threads", "N", whole(1, MOST_THREADS), f"threads per solve ({default_threads})"),
        ):
            if with_method or name != "method":
                flag = "--" + name.replace("_", "-")
                group.add_argument(
                    flag, metavar=metavar, type=ListOf(parse) if name in lists else parse, help=text
                )
        return group

    def add_driver_flags(self) -> None:
        group = self.add_argument_group("what a driver reads")
        group.add_argument("--language", metavar="CODE", help=f"{', '.join(languages())} (en)")
        group.add_argument("--units", choices=UNITS, help="kilometres and metres, or miles and feet (km)")

    def add_outputs(self, text: str, *, required: bool = True) -> None:
        repeated: dict[str, Any] = {"action": "append", "default": [], "required": required}
        self.add_argument("-o", "--output", metavar="FILE", type=Path, help=text, **repeated)

    def add_output_folder(self, text: str) -> None:
        self.add_argument("-o", "--output", metavar="DIR", type=Path, required=True, help=text)


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names if name in arguments}


class _Mapping(argparse.Action):
    """Gathers each KEY=TEXT into a list of texts by key."""

    def __call__(
        self, parser: object, namespace: argparse.Namespace, value: Any, flag: object = None
    ) -> None:
        with contextlib.suppress(UnicodeError):  # in an ASCII locale, accents arrive as escaped bytes
            value = value.encode(errors="surrogateescape").decode()
        key, equals, text = value.partition("=")
        if not equals:
            raise argparse.ArgumentError(self, f"{value!r} is not {self.metavar}")
        vars(namespace).setdefault(self.dest, {}).setdefault(key, []).append(text)


def add_keep_flag(group: argparse._ArgumentGroup, plan: str) -> None:
    text = f"keep its first N stops in {plan}, or its whole route; may repeat"
    group.add_argument("--keep", metavar="VEHICLE[=N]", type=kept_stops, action="append", help=text)


def by_vehicle(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: dict(pairs) for name, pairs in given(arguments, names).items()}


def add_rule_flags(group: argparse._ArgumentGroup, *, lists: bool = False) -> None:
    for name, field in RULE_FIELDS.items():
        kind, flag = field.kind, "--" + name.replace("_", "-")
        settings: dict[str, Any] = {"metavar": field.metavar or None, "help": _help(field)}
        if kind is kinds.FLAG:
            settings["action"] = argparse.BooleanOptionalAction
        elif kind is kinds.BREAKS:
            flag, settings = "--break", settings | {"action": "append"}
        elif kind is FLEET:
            settings["type"] = Path
        elif not field.metavar:
            settings["choices"] = kind.choices
        else:
            settings["type"] = ListOf(parser_of(field)) if lists and field.binds else parser_of(field)
        group.add_argument(flag, dest=name, **settings)


def _help(field: Field) -> str:
    default = "none" if field.default is None else "no" if field.default is False else field.default or 0
    can_be_lifted = field.may_be_none and field.default is not None
    return field.help + "; 'free' or 'none' lifts the rule" * can_be_lifted + f" ({default})"


def voice_of(arguments: argparse.Namespace) -> Voice:
    return Voice.checked(**given(arguments, Voice._fields))
