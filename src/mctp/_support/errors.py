"""The errors that mctp raises, and help with wording them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_Error = TypeVar("_Error", bound="MctpError")


class MctpError(Exception):
    """The base of every error that mctp raises on purpose. Each of its members is empty where it has none."""

    rule: str = ""
    """The name of the rule or the field at fault, such as "capacity" or "hours"."""
    places: tuple[int | str, ...] = ()
    """The ids of the places at fault, of which the message may name only some."""
    vehicles: tuple[int | str, ...] = ()
    """The ids of the vehicles at fault."""

    def __init__(
        self,
        *args: object,
        rule: str = "",
        places: Iterable[int | str] = (),
        vehicles: Iterable[int | str | None] = (),
    ) -> None:
        super().__init__(*args)
        self.rule, self.places = rule, tuple(places)
        self.vehicles = tuple(vehicle for vehicle in vehicles if vehicle is not None)


class InputError(MctpError, ValueError):
    """A file or an argument is wrong; the message names the place, row or argument."""


class InfeasibleError(MctpError):
    """It is proven that no plan exists; the message gives the cause and what would help."""


class NoPlanFoundError(MctpError):
    """The method found no plan, though one may exist."""


class MctpWarning(UserWarning):
    """The input is usable, but probably not what was meant."""


def reworded(error: _Error, message: str) -> _Error:
    """The same error in other words."""
    return type(error)(message, rule=error.rule, places=error.places, vehicles=error.vehicles)


@contextmanager
def about(
    rule: str = "", *, places: Iterable[int | str] = (), vehicles: Iterable[int | str | None] = ()
) -> Iterator[None]:
    """Says what each error that is raised inside is about, where it does not say so itself."""
    try:
        yield
    except MctpError as error:
        known = MctpError(rule=rule, places=places, vehicles=vehicles)
        vars(error).update({name: getattr(error, name) or value for name, value in vars(known).items()})
        raise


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
