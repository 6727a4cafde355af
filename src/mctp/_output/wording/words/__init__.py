"""The language and the units of what a driver reads. Each language but English is one .po file here."""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import resources
from typing import NamedTuple

from mctp._support.errors import InputError, listing
from mctp._support.messages import shown

UNITS = ("km", "mi")
_SAMPLE_NUMBER = "1,234.5"  # its translation shows a language's separators


class Voice(NamedTuple):
    language: str = "en"
    units: str = "km"

    @classmethod
    def checked(cls, language: object = "en", units: object = "km") -> "Voice":
        """A region, as in pt-BR, is passed over unless it has a catalogue of its own."""
        whole = language.lower().replace("_", "-") if isinstance(language, str) else ""
        found = next((code for code in (whole, whole.partition("-")[0]) if code in languages()), None)
        if found is None:
            raise InputError(f"language must be one of {listing(languages())}, not {shown(language)}")
        if not isinstance(units, str) or units not in UNITS:
            raise InputError(f"units must be 'km' or 'mi', not {shown(units)}")
        return cls(found, units)


ENGLISH = Voice()
_voice = ContextVar("voice", default=ENGLISH)
voice = _voice.get


@contextmanager
def speaking(chosen: Voice) -> Iterator[None]:
    """Only in this thread."""
    token = _voice.set(chosen)
    try:
        yield
    finally:
        _voice.reset(token)


@cache
def languages() -> tuple[str, ...]:
    names = (file.name for file in resources.files(__name__).iterdir())
    return "en", *sorted(name.removesuffix(".po") for name in names if name.endswith(".po"))


def say(message: str, **fields: object) -> str:
    """The catalogues must have each message that is written out in a call of this, `count` or `noted`."""
    text = _translated(voice().language, message)
    return text.format(**fields) if fields else text


def count(one: str, several: str, amount: int, **fields: object) -> str:
    """Both messages have `{n}`."""
    return _catalogue(voice().language).ngettext(one, several, amount).format(n=number(amount), **fields)


def noted(*messages: str) -> tuple[str, ...]:
    """Messages that are said elsewhere."""
    return messages


def number(value: float, style: str = ",") -> str:
    text = format(value, style)
    return text if voice().language == "en" else text.translate(_separators(voice().language))


@cache
def _separators(language: str) -> dict[int, str]:
    sample = _translated(language, _SAMPLE_NUMBER)
    return {ord(","): sample[1:-5], ord("."): sample[-2]}


@cache
def _translated(language: str, message: str) -> str:
    return _catalogue(language).gettext(message)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    import polib

    source = (resources.files(__name__) / f"{language}.po").read_text("utf-8")
    return gettext.GNUTranslations(io.BytesIO(polib.pofile(source).to_binary()))
