"""Which reader a file or a frame goes to."""

from pathlib import Path
from typing import Any

from mctp._formats.problem_reader import draft_from_json
from mctp._input.files.grid import text_grids
from mctp._input.files.parts import LAYERED, TEXT_TABLES, WORKBOOKS, file_and_part
from mctp._input.files.workbooks import workbook_grids
from mctp._input.gis.features import is_geo_frame, table_from_features, table_from_geo_frame
from mctp._input.gis.geojson import geojson_features
from mctp._input.records.tsplib import draft_from_tsplib
from mctp._input.tables.frame_table import table_from_columns
from mctp._input.tables.grid_table import table_from_grids
from mctp._input.tables.headers import column_positions
from mctp._input.tables.table import Table
from mctp._input.tables.terms import Terms
from mctp._model.problem.draft import Draft, Wanted
from mctp._support.errors import InputError
from mctp._support.text import parse_json, read_bytes, read_text

_JSON = (".json", ".geojson")
_TSPLIB = (".tsp", ".atsp", ".vrp")
READ_EXTENSIONS = (*_JSON, *TEXT_TABLES, *WORKBOOKS, *LAYERED, ".kml", ".kmz", ".gpx", *_TSPLIB)


def open_file(path: Path, terms: Terms, wanted: Wanted) -> Draft | Table:
    file, layer = file_and_part(path)
    extension = file.suffix.lower()
    if extension in _JSON:
        record = parse_json(read_text(file))
        if "places" in record or not (extension == ".geojson" or "type" in record):
            return draft_from_json(record, file, wanted)
        features, crs = geojson_features(record, terms)
        return table_from_features(features, file, terms, crs)
    if extension in TEXT_TABLES:
        return table_from_grids(text_grids(read_text(file)), file, terms)
    if extension in WORKBOOKS:
        return table_from_grids(workbook_grids(path), file, terms)
    if extension in LAYERED:
        from mctp._input.gis.gdal import gis_features

        listed, crs = gis_features(file, layer, terms)
        return table_from_features(listed, file, terms, crs)
    if extension in (".kml", ".kmz", ".gpx"):
        from mctp._input.gis.xml_places import gpx_waypoints, kml_features

        features = (gpx_waypoints if extension == ".gpx" else kml_features)(read_bytes(file), file)
        return table_from_features(features, file, terms)
    if extension in _TSPLIB:
        return draft_from_tsplib(read_text(file), file)
    if extension in (".pbf", ".osm") or file.name.lower().endswith(".osm.gz"):
        raise InputError("a map is not a problem; `mctp places` makes a table from it, and --streets uses it")
    if extension == ".toml":
        raise InputError("a settings file holds no places; give it as INPUT, or to mctp.read")
    raise InputError(f"the extension must name the format: one of {', '.join(READ_EXTENSIONS)}")


def open_frame(frame: Any, source: object, terms: Terms) -> Table:
    """A GeoDataFrame's geometry counts unless it has columns of coordinates too."""
    if is_geo_frame(frame):
        keys = column_positions(list(frame.columns), terms).keys()
        if terms.layer_role is not None or not (keys >= {"lat", "lon"} or keys >= {"x", "y"}):
            return table_from_geo_frame(frame, source, terms)
    return table_from_columns(frame, source, terms)
