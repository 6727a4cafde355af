"""A settings file in the place of INPUT: its keys become the flags that were not given."""

import argparse
import contextlib
import glob
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from mctp._cli.files import expanded, is_same_file
from mctp._cli.options import Parser
from mctp._cli.terminal import say
from mctp._cli.values import ListOf
from mctp._input.flag_values import one_of
from mctp._input.settings import READ_KEYS, Settings, is_settings_file
from mctp._support.errors import InputError

_RIVALS = {"workers": "scheduler", "scheduler": "workers"}
_OF_A_WHOLE_BATCH = ("output", "workers", "scheduler", "verbose")


@contextlib.contextmanager
def settings_applied(arguments: argparse.Namespace) -> Iterator[None]:
    """Completes the arguments. An error raised inside names the setting that it is about."""
    parser: Parser | None = vars(arguments).pop("parser", None)
    with contextlib.ExitStack() as stack:
        if parser is not None:
            if "inputs" in arguments:
                _group_inputs(parser, arguments)
            elif is_settings_file(arguments.input):
                settings = Settings(arguments.input)
                stack.enter_context(settings.named_in_errors(_fill(parser, arguments, settings)))
            parser.require_deferred_flags(arguments)
        yield


def _group_inputs(parser: Parser, arguments: argparse.Namespace) -> None:
    """In a batch, a settings file serves only its own inputs. `groups` gets the arguments of each."""
    typed, paths = vars(arguments).copy(), expanded(arguments.inputs)
    plain = argparse.Namespace(**typed | {"inputs": []})
    groups = []
    for path in paths:
        if is_settings_file(path):
            groups.append(argparse.Namespace(**typed))
            _fill(parser, groups[-1], Settings(path))
        else:
            groups += [] if plain.inputs else [plain]
            plain.inputs.append(path)
    for name in _OF_A_WHOLE_BATCH:
        for group in (group for group in groups if name in group):
            if vars(arguments).setdefault(name, getattr(group, name)) != getattr(group, name):
                raise InputError(f"{group.settings}: {name} differs from another file's; give --{name}")
    if "workers" in arguments and "scheduler" in arguments:
        raise InputError("one settings file has workers, and another scheduler; give one of them as a flag")
    arguments.groups = groups


def _fill(parser: Parser, arguments: argparse.Namespace, settings: Settings) -> dict[str, Any]:
    """Returns what was taken from the file, by key."""
    flags = parser.flags()
    typed = {key for key, action in flags.items() if parser.is_given(action, arguments)}
    arguments.settings = settings.file
    with settings.at("input"):
        if "inputs" in arguments:
            texts = [found for text in settings.texts("input") for found in _matches(text, settings)]
            arguments.inputs = list(map(settings.source, texts))
        else:
            arguments.input = settings.source(settings.text("input"))
    keys = [
        key for key in settings.keys_in_use() if key in flags and typed.isdisjoint({key, _RIVALS.get(key)})
    ]
    if "start" in flags and "start" not in (*typed, *keys):
        keys = [key for key in keys if key != "keep"]  # it is there for `replan`
    for key in keys:
        with settings.at(key):
            if _RIVALS.get(key) in keys:
                raise argparse.ArgumentTypeError(f"it is not allowed with {_RIVALS[key]}")
            _take(parser, arguments, settings, key, flags[key])
    taken = {key: getattr(arguments, flags[key].dest) for key in keys if flags[key].dest in arguments}
    return {"input": getattr(arguments, "input", None)} | taken


def _take(
    parser: Parser, arguments: argparse.Namespace, settings: Settings, key: str, action: argparse.Action
) -> None:
    give: Callable[[Any], None] = partial(action, parser, arguments)
    repeats = isinstance(action, argparse._AppendAction)  # noqa: SLF001
    if isinstance(action.type, ListOf):
        give(action.type(",".join(settings.texts(key))))
    elif key in READ_KEYS:
        # A flag that only turns something on is absent when it is off.
        if (value := settings.keyword(key)) or action.const is not True:
            setattr(arguments, action.dest, value)
    elif action.nargs == 0:
        if settings.switch(key):
            give(None)
    elif key == "output":
        for output in _outputs(settings, getattr(arguments, "plan", None), are_files=repeats):
            give(output)
    elif action.type is Path and action.nargs == "+":
        texts = [found for text in settings.texts(key) for found in _matches(text, settings)]
        give(list(map(settings.path, texts)))
    else:
        parse: Any = one_of(list(action.choices)) if action.choices else action.type or str
        for text in settings.texts(key) if repeats else [settings.text(key)]:
            give(settings.path(text) if parse is Path else parse(text))


def _outputs(settings: Settings, plan: Path | None, *, are_files: bool) -> list[Path]:
    """Some commands write files and some a folder, and each takes the names that are meant for it."""
    outputs = []
    for text in settings.texts("output"):
        path = settings.path(text)
        if plan is not None and is_same_file(path, plan):
            say(f"{settings.file}: passing over the output {text}, as it is PLAN")
        elif are_files == (bool(path.suffix) and not text.endswith(("/", "\\"))):
            outputs.append(path)
    if len(outputs) > 1 and not are_files:
        raise argparse.ArgumentTypeError(f"it names {len(outputs)} folders, and this command writes to one")
    return outputs


def _matches(text: str, settings: Settings) -> list[str]:
    """No shell has seen its wildcards. Those in the name of the file's own folder are none."""
    if settings.path(text).exists():
        return [text]
    return sorted(glob.glob(text.replace("\\", "/"), root_dir=settings.file.parent)) or [text]  # noqa: PTH207
