"""The features of a GIS layer as a places table: from GeoJSON, KML, GPX, GDAL or a GeoDataFrame."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from mctp._input.files.grid import is_blank
from mctp._input.positions.shapes import NoPlace, is_empty, position_of, shape_from_wkb
from mctp._input.tables.frame_table import column_cells, headings_of, keeping_rows
from mctp._input.tables.headers import column_positions, require_roles
from mctp._input.tables.table import ROWS_SAMPLED, Column, Table
from mctp._input.tables.terms import Terms, folded
from mctp._model.fields.field import Role
from mctp._support.errors import InputError, about, counted, listing
from mctp._support.limits import limit_places
from mctp._support.messages import located, warn


class Feature(NamedTuple):
    shape: Any  # as in GeoJSON, or WKB
    properties: Mapping[Any, Any]
    id: Any = None  # serves where the properties have none


def table_from_features(features: Iterable[Feature], source: object, terms: Terms, crs: Any = None) -> Table:
    """A feature that is no place is left out with a warning, unless it has a role."""
    listed: list[Feature] = []
    for feature in features:
        listed.append(feature)
        limit_places(len(listed))
    if not listed:
        raise InputError("it holds no places")
    headings = list(dict.fromkeys(heading for feature in listed for heading in feature.properties))
    require_roles(headings, source, terms)

    def column_of(heading: Any, among: list[Feature] = listed) -> Column:
        return Column(heading, [each.properties.get(heading) for each in among])

    fitting = column_positions(headings, terms)
    candidates = {key: _joined([column_of(headings[at]) for at in each]) for key, each in fitting.items()}
    if terms.columns.get("id") != []:
        own = Column("id", [feature.id for feature in listed])
        candidates["id"] = [_filled(column, own) for column in candidates.get("id", [own])]

    def every_column() -> Iterator[Column]:
        return (column_of(heading, listed[:ROWS_SAMPLED]) for heading in headings)

    table = Table(candidates, headings, range(1, len(listed) + 1), noun="feature", every_column=every_column)
    roles = table.column("role").cells if terms.layer_role is None else [None] * len(listed)
    positions: dict[int, tuple[Any, Any]] = {}
    for index, (shape, _, _) in enumerate(listed):
        try:
            try:
                positions[index] = position_of(shape_from_wkb(shape) if isinstance(shape, bytes) else shape)
            except NoPlace:
                if is_empty(shape) and not is_blank(roles[index]) and _is_watched(roles[index], terms):
                    positions[index] = None, None  # and so it is left out, as in a table
                elif not is_blank(roles[index]):
                    raise
        except InputError:
            with located(table.where(index)), about("point", places=table.ids(index)):
                raise
    if not positions:
        raise InputError("it holds no points or outlines")
    # Where roles are read, an outline without one is mere background. A point without one is an error.
    kept = [
        index
        for index in positions
        if terms.layer_role is not None or not is_blank(roles[index]) or _is_point(listed[index])
    ]
    if others := sorted({*table.numbers} - {index + 1 for index in kept}):
        lacking = "a role" if terms.layer_role is None else "an outline"
        count = counted(len(others), "feature")
        warn(f"{source}: ignoring {count} with neither a point nor {lacking}: {listing(others)}")
    return replace(keeping_rows(table, kept), positions=[positions[index] for index in kept], crs=crs)


def _is_watched(role: object, terms: Terms) -> bool:
    return terms.roles.get(folded(role)) == Role.WATCHED or folded(role) == "watched"


def _is_point(feature: Feature) -> bool:
    shape = shape_from_wkb(feature.shape) if isinstance(feature.shape, bytes) else feature.shape
    return shape["type"] in ("Point", "MultiPoint")


def _filled(column: Column, other: Column) -> Column:
    pairs = zip(column.cells, other.cells, strict=True)
    return Column(column.heading, [spare if is_blank(cell) else cell for cell, spare in pairs])


def _joined(columns: list[Column]) -> list[Column]:
    """Features may spell one property in several ways. That is one column, unless some feature has two."""
    rows = zip(*(column.cells for column in columns), strict=True)
    if len(columns) == 1 or any(sum(not is_blank(cell) for cell in row) > 1 for row in rows):
        return columns
    return [reduce(_filled, columns)]


def is_geo_frame(frame: Any) -> bool:
    return hasattr(type(frame), "set_geometry") and hasattr(frame, "geometry")


def table_from_geo_frame(frame: Any, source: object, terms: Terms) -> Table:
    """Its rows count from 1, as features do."""
    headings = [heading for heading in headings_of(frame) or () if heading != frame.geometry.name]
    columns = [column_cells(frame[heading], heading) for heading in headings]
    ids = column_cells(frame.index, "id") if folded(frame.index.name) == "id" else [None] * len(frame)
    shapes = [
        None if shape is None or shape.is_empty else shape.__geo_interface__ for shape in frame.geometry
    ]
    records = (dict(zip(headings, cells, strict=True)) for _, *cells in zip(ids, *columns, strict=True))
    features = map(Feature, shapes, records, ids)
    return table_from_features(features, source, terms, frame.crs)
