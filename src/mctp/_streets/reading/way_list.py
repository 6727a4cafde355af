"""All the ways that have one of some tags, as arrays."""

import io
import re
import tempfile
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.files.extract import Extract
from mctp._streets.graph.network import refuse_too_many_points
from mctp._support.types import Floats

# For a .pbf of this size, having libosmium write the ways as text beats asking it for each node. A town's
# gains too little for a temporary file, which a host program may not want.
BYTES_FOR_TEXT = range(2_000_000, 60_000_000)
_PATHS_PER_ROAD = 4  # that an extract may hold, in points
_ESCAPE = re.compile("%([0-9a-f]+)%")
_SEPARATORS = bytes.maketrans(b"xy,", b"  \n")


class WayList(NamedTuple):
    ids: NDArray[np.int64]
    tags: list[dict[str, str]]  # each set once, as the many ways of one street mostly have the same
    tags_of: NDArray[np.intp]  # per way
    sizes: NDArray[np.intp]
    nodes: NDArray[np.int64]  # their ids, end to end
    points: Floats  # likewise: lat, lon; NaN for a node that the file lacks


def way_list(extract: Extract, *keys: str) -> WayList:
    """The extract's nodes must have been read."""
    if extract.is_pbf and extract.size in BYTES_FOR_TEXT:
        # If there is no room, or the file is damaged: the slow way does without, and names the damage.
        with suppress(OSError, RuntimeError, ValueError, IndexError), tempfile.TemporaryDirectory() as folder:
            extract.write_ways(keys, text := Path(folder) / "ways.opl")
            with text.open("rb") as lines:
                return _from_text(lines)
    return listed(extract, ((way, extract.tags(way)) for way in extract.ways(*keys)))


def listed(extract: Extract, tagged: Iterable[tuple[Any, dict[str, str]]]) -> WayList:
    """Of these ways of the extract, each with the tags that count for it."""
    ids, tags_of, sizes, nodes = [], [], [], array("q")
    numbers: dict[tuple[tuple[str, str], ...], int] = {}
    for way, tags in tagged:
        ids.append(way.id)
        tags_of.append(numbers.setdefault(tuple(tags.items()), len(numbers)))
        nodes.extend(own := [node.ref for node in way.nodes])
        sizes.append(len(own))
        refuse_too_many_points(len(nodes) // _PATHS_PER_ROAD, extract.path)
    distinct, index = np.unique(np.array(nodes, dtype=np.int64), return_inverse=True)
    return WayList(
        np.array(ids, dtype=np.int64),
        list(map(dict, numbers)),
        np.array(tags_of, dtype=np.intp),
        np.array(sizes, dtype=np.intp),
        distinct[index],
        extract.locate(distinct.tolist())[index],
    )


def _from_text(lines: Iterable[bytes]) -> WayList:
    """Each is like `w7 Thighway=primary,name=High%20%Road Nn1x10.5y60.1,n2xy`."""
    ids, tags_of, node_texts = [], [], []
    numbers: dict[bytes, int] = {}
    for line in lines:
        way, tags, nodes = line.split()
        ids.append(int(way[1:]))
        tags_of.append(numbers.setdefault(tags, len(numbers)))
        node_texts.append(nodes[1:])
    sizes = np.array([text.count(b"n") for text in node_texts], dtype=np.intp)
    text = b",".join(filter(None, node_texts)).replace(b"xy", b"x999y999").translate(_SEPARATORS, b"n")
    values = np.loadtxt(io.BytesIO(text), ndmin=2) if text else np.zeros((0, 3))
    node_ids = values[:, 0]
    if len(values) != sizes.sum() or node_ids.min(initial=0) < 0 or node_ids.max(initial=0) >= 2**53:
        raise RuntimeError("an editor's new nodes, or ids that a float cannot hold")
    return WayList(
        np.array(ids, dtype=np.int64),
        [dict(_tags(tags[1:].decode())) for tags in numbers],
        np.array(tags_of, dtype=np.intp),
        sizes,
        node_ids.astype(np.int64),
        np.where(values[:, 1:2] > 180, np.nan, values[:, :0:-1]),
    )


def _tags(text: str) -> Iterator[tuple[str, str]]:
    def plain(part: str) -> str:
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), part) if "%" in part else part

    for tag in text.split(","):
        key, _, value = tag.partition("=")
        yield plain(key), plain(value)
