"""The errors that mctp raises, and help with wording them."""

from collections.abc import Callable, Iterable


class MctpError(Exception):
    """The base of every error that mctp raises on purpose."""


class InputError(MctpError, ValueError):
    """A file or an argument is wrong; the message names the place, row or argument."""


class InfeasibleError(MctpError):
    """It is proven that no plan exists; the message gives the cause and what would help."""


class NoPlanFoundError(MctpError):
    """The method found no plan, though one may exist."""


class MctpWarning(UserWarning):
    """The input is usable, but probably not what was meant."""


def listing(items: Iterable[object], most: int = 10) -> str:
    """The first few items for a message: `'a', 'b' and 3 more`."""
    shown = [repr(item) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def nearest_word(word: object, known: Iterable[object], quoted: Callable[[str], str] = str) -> str:
    """Like ` (did you mean balance?)`, or nothing."""
    import difflib

    near = difflib.get_close_matches(str(word)[:200], map(str, known), 1)
    return f" (did you mean {quoted(near[0])}?)" if near else ""
