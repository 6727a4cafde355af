"""The files that a command reads and writes."""

import argparse
import contextlib
import glob
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from mctp._cli.options import READ_FLAGS, given, voice_of
from mctp._cli.progress import live_status
from mctp._cli.terminal import Exit, note, say
from mctp._input import read
from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem
from mctp._support.errors import InputError, MctpError
from mctp._support.files import require_writable
from mctp._support.targets import Target


def read_problem(arguments: argparse.Namespace) -> Problem:
    with live_status("reading"):
        return read(arguments.input, **given(arguments, READ_FLAGS))


def expanded(paths: Iterable[Path]) -> list[Path]:
    """Windows' shells leave wildcards to the program. A name that exists is taken as it is."""
    found = []
    for path in paths:
        # `Path.glob` takes no absolute pattern, and would match hidden files.
        matches = [] if os.path.lexists(path) else glob.glob(str(path))  # noqa: PTH207
        found += sorted(map(Path, matches)) or [path]
    return found


def problem_files(arguments: argparse.Namespace) -> list[Path]:
    return [*given(arguments, ("input", "settings")).values(), *side_files(arguments)]


def side_files(arguments: argparse.Namespace) -> list[Path]:
    closures = [each for each in getattr(arguments, "closed", ()) if isinstance(each, Path)]
    return [*given(arguments, ("streets", "distances", "durations", "fleet")).values(), *closures]


def require_safe_to_write(outputs: Iterable[Path], inputs: list[Path]) -> None:
    for output in outputs:
        require_writable(output)
        refuse_overwriting(output, inputs)


def check_outputs(arguments: argparse.Namespace) -> None:
    """`--start` may be an output too: improving a plan in place loses nothing."""
    require_safe_to_write(arguments.output, problem_files(arguments))


def check_problem_outputs(arguments: argparse.Namespace) -> None:
    from mctp._output.places.problem_files import check_problem_output

    check_outputs(arguments)
    for output in arguments.output:
        check_problem_output(output)


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    for source in filter(None, inputs):
        if is_same_file(output, source):
            raise InputError(f"cannot write {output}: it would overwrite the input {source}")


def is_same_file(output: Path, source: Path) -> bool:
    from mctp._input.files.parts import file_and_part

    with contextlib.suppress(OSError):
        return output.samefile(file_and_part(source)[0])
    return False


def check_plan_outputs(problem: Problem, arguments: argparse.Namespace) -> None:
    from mctp._output.plan_files import check_plan_output, check_units

    check_units(problem, voice_of(arguments))
    for output in arguments.output:
        check_plan_output(problem, output)


def write_plan_outputs(plan: Plan, arguments: argparse.Namespace) -> Exit:
    from mctp._output.one_route import files_of
    from mctp._output.plan_files import write_one_file

    parts = {path: part for output in arguments.output for path, part in files_of(plan, output).items()}

    def write(path: Path) -> None:
        refuse_overwriting(path, problem_files(arguments))
        write_one_file(parts[path], Target.of(path), voice_of(arguments))

    return write_outputs(parts, write)


def write_outputs(outputs: Iterable[Path], write: Callable[[Path], None]) -> Exit:
    """One file that cannot be written does not cost the others. JSON, which holds the most, comes first."""
    code = Exit.DONE
    for output in sorted(dict.fromkeys(outputs), key=lambda path: path.suffix.lower() != ".json"):
        try:
            with live_status("writing"):
                write(output)
            note(f"wrote {output}")
        except MctpError as error:
            say(str(error), "error")
            code = Exit.BAD_INPUT
        except Exception as error:  # from a drawing or spreadsheet library, or for lack of memory
            say(f"cannot write {output}: {type(error).__name__}: {error}", "error")
            code = Exit.BAD_INPUT
    return code
