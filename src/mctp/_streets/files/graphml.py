"""GraphML as OSMnx saves it, read into as much of a graph as `from_graph` uses."""

import ast
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from mctp._support.errors import InputError
from mctp._support.xml import refuse_entities

_LINE = re.compile(r"\s*LINESTRING(?: Z)?\s*\((.*)\)\s*", re.DOTALL)
_LONGEST_LIST = 10_000


class _Line(NamedTuple):
    coords: list[list[float]]
    geom_type: str = "LineString"


@dataclass
class Graph:
    node_data: dict[str, dict[str, Any]] = field(default_factory=dict)
    edge_data: list[tuple[str, str, dict[str, Any]]] = field(default_factory=list)
    directed: bool = True

    def nodes(self, data: bool) -> Any:
        return self.node_data.items()

    def edges(self, data: bool) -> Any:
        return self.edge_data

    def is_directed(self) -> bool:
        return self.directed


def read_graphml(content: bytes, path: Path) -> Graph:
    graph, name_of_key = Graph(), dict[str, str]()
    owner: dict[str, Any] = {}
    text: list[str] = []
    key = ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal owner, key
        text.clear()
        if name == "key":
            name_of_key[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif name == "graph":
            graph.directed = attributes.get("edgedefault") != "undirected"
        elif name == "node":
            owner = graph.node_data[attributes["id"]] = {}
        elif name == "edge":
            owner = {}
            graph.edge_data.append((attributes["source"], attributes["target"], owner))
        elif name == "data":
            key = name_of_key[attributes["key"]]

    def end(name: str) -> None:
        nonlocal owner
        if name == "data":
            owner[key] = _value(key, "".join(text))
        elif name in ("node", "edge"):
            owner = {}

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text.append, refuse_entities
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        line = parser.CurrentLineNumber
        raise InputError(f"{path} is damaged GraphML, at line {line} ({error})") from error
    for edge in graph.edge_data:
        for node in edge[:2]:
            if node not in graph.node_data:
                raise InputError(f"{path} has an edge at the node {node!r:.60}, which it lacks")
    return graph


def _value(key: str, text: str) -> Any:
    """OSMnx writes every value as Python would print it."""
    if not text:
        return None
    if key == "length":
        return float(text)
    if key == "geometry" and (line := _LINE.fullmatch(text)):
        return _Line([[float(x), float(y)] for x, y, *_ in map(str.split, line[1].split(","))])
    if text in ("True", "False"):
        return text == "True"
    if text.startswith("[") and text.endswith("]") and len(text) < _LONGEST_LIST:
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return ast.literal_eval(text)
    return text
