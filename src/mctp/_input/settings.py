"""Settings as they are typed: in a TOML file, or after a flag. The same parsers serve both."""

import datetime
import os
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, get_args

from mctp._input.flag_values import closure, length, one_of, parser_of
from mctp._model.fields import kinds
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import RULE_FIELDS
from mctp._support.calendar import CalendarError
from mctp._support.errors import InputError, nearest_word, reworded
from mctp._support.files import as_path
from mctp._support.messages import located, shown, warn
from mctp._support.types import PathLike

_Value = TypeVar("_Value")
_FILES = ("fleet", "streets", "distances", "durations")
_SINGULAR = {"breaks": "break", "columns": "column", "roles": "role"}
# The keyword of `read` that each key stands for.
READ_KEYS = {
    _SINGULAR.get(name, name.replace("_", "-")): name
    for name in (
        "radius",
        *RULE_FIELDS,
        *_FILES,
        "mode",
        "closed",
        "skip_uncovered",
        "columns",
        "roles",
        "crs",
    )
}
_NEGATIONS = {f"no-{name}": name for name, field in RULE_FIELDS.items() if field.kind is kinds.FLAG}
# `read` must know these to pass them over. A test holds them to the commands' flags.
_COMMAND_KEYS = (
    *("input", "output", "json", "verbose", "language", "units", "workers", "scheduler"),
    *("method", "time-limit", "iterations", "seed", "threads", "start", "keep", "bound"),
    *("now", "without", "away", "done", "at", "save-problem", "days", "slack", "apart", "after"),
)
_KEYS_OF_COMMANDS_WITHOUT_INPUT = ("base", "required", "watched", "optional", "visitable")
KEYS = (*READ_KEYS, *_NEGATIONS, *_COMMAND_KEYS, *_KEYS_OF_COMMANDS_WITHOUT_INPUT)
_ON_BACKSLASHES = "write a path with / or in single quotes, as \\ begins an escape in double quotes"


def is_settings_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.is_dir()


class Settings:
    """A settings file. A value is judged only when it is asked for, as a flag may overrule it."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.values: dict[str, Any] = {}  # by flag, without its dashes
        self._spellings: dict[str, str] = {}
        with located(file):
            for spelling, value in _toml(file).items():
                self._add(spelling, value)
            if self.values.get("input", []) == []:
                raise InputError('it needs the key input, which names the places: input = "places.csv"')

    def _add(self, spelling: str, value: Any) -> None:
        if (key := spelling.replace("_", "-")) not in KEYS:
            hint = nearest_word(key.lower(), KEYS) or "; the keys are input and the flags, without their --"
            raise InputError(f"unknown key {shown(spelling)}{hint}")
        if key in _KEYS_OF_COMMANDS_WITHOUT_INPUT:
            warn(f"{self.file}: ignoring {key}, as the commands places and generate take no settings file")
        if key in _NEGATIONS:
            key, value = _NEGATIONS[key], not value if isinstance(value, bool) else value
        if key in self.values:
            raise InputError(f"{self._spellings[key]} and {spelling} are one setting; give it once")
        self.values[key], self._spellings[key] = value, spelling

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Puts the file and the key in front of each error."""
        with located(f"{self.file}: {self._spellings[key]}"):
            try:
                yield
            except ArgumentTypeError as error:
                rule = READ_KEYS.get(key, "")
                raise InputError(str(error), rule=rule if rule in RULE_FIELDS else "") from None

    @contextmanager
    def named_in_errors(self, taken: Mapping[str, Any]) -> Iterator[None]:
        """For what shows only with the places, such as a lacking unit. `taken` has the values, by key."""
        try:
            yield
        except InputError as error:
            keys = [self._spellings[key] for key, value in taken.items() if _is_about(error, key, value)]
            # Most messages begin with the input's name, whatever they are about.
            keys = [key for key in keys if key != "input"] or keys
            if not keys:
                raise
            raise reworded(error, f"{error} ({self.file} sets {', '.join(keys)})") from error.__cause__

    def switch(self, key: str) -> bool:
        if not isinstance(value := self.values[key], bool):
            raise ArgumentTypeError(f"it must be true or false, without quotes; not {shown(value)}")
        return value

    def text(self, key: str) -> str:
        if isinstance(self.values[key], list):
            raise ArgumentTypeError("it takes one value here, not a list")
        return _as_typed(self.values[key])

    def texts(self, key: str) -> list[str]:
        """One for each time that its flag would be given."""
        value = self.values[key]
        if isinstance(value, dict) and key in ("column", "role"):
            return [f"{name}={_as_typed(each)}" for name, own in value.items() for each in _items(own)]
        return list(map(_as_typed, _items(value)))

    def path(self, text: str) -> Path:
        """From the file's own folder, and on any system, whichever one it was written on."""
        if re.search(r"[\x00-\x1f]", text):
            raise ArgumentTypeError(f"{shown(text)} is no file name; {_ON_BACKSLASHES}")
        if not text.strip():
            raise ArgumentTypeError("it must name a file")
        if os.name != "nt" and not os.path.lexists(self.file.parent / text):
            if re.match(r"[A-Za-z]:[\\/]|\\\\", text):
                raise ArgumentTypeError(f"{text} is a path on Windows; give it from this file's folder")
            text = text.replace("\\", "/")
        return Path.home() / text[2:] if text[:2] in ("~/", "~\\") else self.file.parent / text

    def source(self, text: str) -> Path:
        """A path that `input` names."""
        if is_settings_file(path := self.path(text)):
            raise ArgumentTypeError(f"{text} is a settings file too; name the places themselves")
        return path

    def keyword(self, key: str) -> Any:
        """For `read`, from one of `READ_KEYS`."""
        name = READ_KEYS[key]
        field = RULE_FIELDS.get(name)
        if name in _FILES:
            return self.path(self.text(key))
        if name == "skip_uncovered" or (field and field.kind is kinds.FLAG):
            return self.switch(key)
        if name == "closed":
            return [each for text in self.texts(key) for each in closure(text, self.path)]
        if name in ("columns", "roles"):
            return _terms(name, self.texts(key))
        if field is None:
            parsers: dict[str, Callable[[str], Any]] = {"radius": length, "mode": one_of(get_args(Mode))}
            return parsers.get(name, str)(self.text(key))
        value = self.texts(key) if field.kind is kinds.BREAKS else parser_of(field)(self.text(key))
        with suppress(CalendarError):  # the date may come from elsewhere
            if value is not None:
                field.checked(value, "it")
        return value

    def keys_in_use(self) -> list[str]:
        """An empty list or table is a flag that is given no times."""
        return [key for key, value in self.values.items() if value not in ([], {})]


def read_by_settings(read: Callable[..., _Value], file: PathLike, keywords: Mapping[str, Any]) -> _Value:
    settings, taken = Settings(as_path(file)), {}
    with settings.at("input"):
        source = settings.source(settings.text("input"))
    for key in settings.keys_in_use():
        if key in READ_KEYS and READ_KEYS[key] not in keywords:
            with settings.at(key):
                taken[key] = settings.keyword(key)
    with settings.named_in_errors({"input": source} | taken):
        return read(source, **{READ_KEYS[key]: value for key, value in taken.items()}, **keywords)


def _toml(file: Path) -> dict[str, Any]:
    import tomllib

    from mctp._support.text import read_text

    text = read_text(file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1 if number else -1].strip()
        hint = _ON_BACKSLASHES if "\\" in line else 'a line is like radius = 150 or stop-time = "10min"'
        raise InputError(f"not valid TOML: {error}, in {shown(line)}; {hint}") from None
    except (ValueError, RecursionError):
        raise InputError("not usable TOML: a number is too long, or the nesting too deep") from None


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _as_typed(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bool | list | dict):
        found = str(value).lower() if isinstance(value, bool) else shown(value)
        raise ArgumentTypeError(f"it must be a number or text, not {found}")
    return str(value)


def _terms(name: str, texts: list[str]) -> dict[str, list[str]]:
    from mctp._input.tables.terms import Terms

    words: dict[str, list[str]] = {}
    for text in texts:
        key, equals, word = text.partition("=")
        if not equals:
            raise ArgumentTypeError(f"{text!r} is not {'ROLE=WORD' if name == 'roles' else 'FIELD=HEADING'}")
        words.setdefault(key, []).append(word)
    Terms.checked(**{"columns": None, "roles": None, "crs": None} | {name: words})
    return words


def _is_about(error: InputError, key: str, value: Any) -> bool:
    if paths := [each for each in _items(value) if isinstance(each, Path)]:
        return any(str(path) in str(error) for path in paths)
    name = READ_KEYS.get(key, key.replace("-", "_"))
    return error.rule == name or bool(re.search(rf"(?:^|\s|--)(?:{key}|{name})(?![\w.=-])", str(error)))
