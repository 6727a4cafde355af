"""The `mctp` command. Each subcommand's module has `add_parser(commands)`, which sets `run`."""

import argparse
import contextlib
import io
import sys
from collections.abc import Sequence

from mctp._cli import batch, check, compare, convert, generate, places, replan, rotate, solve
from mctp._cli.options import Parser
from mctp._cli.settings import settings_applied
from mctp._cli.terminal import Exit, flush_streams, log_shown, say, warnings_shown
from mctp._support.errors import InfeasibleError, MctpError, NoPlanFoundError
from mctp._support.version import __version__

_EXAMPLES = """\
mctp generate town -o town.csv
mctp solve town.csv --radius 150 --vehicles 3 -o map.html -o routes.csv
mctp solve --help
"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings_shown():
            return _run(argv)
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED
    except MemoryError:
        say("out of memory; try fewer places or threads, or a larger machine", "error")
        return Exit.FAILED
    except (InfeasibleError, NoPlanFoundError) as error:
        say(str(error), "infeasible" if isinstance(error, InfeasibleError) else "no plan")
        return Exit.FAILED
    except (MctpError, OSError) as error:
        say(str(error), "error")
        return Exit.BAD_INPUT
    finally:
        flush_streams()


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="mctp",
        description="Plan balanced patrol routes that visit the required places and keep the watched "
        "sites in sight.",
        examples=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"mctp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (solve, replan, rotate, check, compare, batch, convert, generate, places):
        module.add_parser(commands)
    return parser


def _run(argv: Sequence[str] | None) -> int:
    parser = build_parser()
    with contextlib.ExitStack() as stack:
        try:
            arguments = parser.parse_args(argv)
            stack.enter_context(settings_applied(arguments))
        except SystemExit as stop:
            return int(stop.code or 0)
        if "run" not in arguments:
            parser.print_help(sys.stderr)
            return Exit.BAD_INPUT
        if "verbose" in arguments:
            stack.enter_context(log_shown())
        return int(arguments.run(arguments))
