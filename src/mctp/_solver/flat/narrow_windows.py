"""The windows in which a stop at one place may be made, so that it sees the sites around it."""

from collections.abc import Iterable, Sequence

from mctp._model.fields.windows import Span

_MOST_PARTS = 16  # of one window of a place, unless each of its sites then could not be seen
_LEAST_SHARE = 0.5  # of the narrowest window in it, that a merged part keeps


def narrow_windows(own: Span, windows: Iterable[Span], *, with_moments: bool) -> list[Span]:
    """Parts of `own`, itself aside: what it shares with each of `windows`, and with any several of them.

    If those are too many, near ones are merged. Each window that meets `own` still holds a part.
    Two windows that only touch share a single moment.
    """
    clipped = sorted({part for window in windows if (part := _shared(own, window))} - {own})
    found = dict.fromkeys(clipped)
    for index, first in enumerate(clipped):
        if len(found) > _MOST_PARTS:
            return _merged(clipped)
        shared = (_shared(first, second) for second in clipped[index + 1 :])
        found |= dict.fromkeys(part for part in shared if part and (with_moments or part[0] < part[1]))
    return list(found)


def _shared(first: Span, second: Span) -> Span | None:
    opens, closes = max(first[0], second[0]), min(first[1], second[1])
    return (opens, closes) if opens <= closes else None


def _merged(windows: Sequence[Span]) -> list[Span]:
    found, narrowest = [windows[0]], windows[0][1] - windows[0][0]
    for window in windows[1:]:
        width, shared = window[1] - window[0], _shared(found[-1], window)
        if shared and shared[1] - shared[0] >= _LEAST_SHARE * min(narrowest, width):
            found[-1], narrowest = shared, min(narrowest, width)
        else:
            found.append(window)
            narrowest = width
    return found
