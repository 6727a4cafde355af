"""A GeoPackage with the features of the GeoJSON, in the layers `routes` and `places`."""

import struct
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pyogrio import raw, read_info
from pyogrio.errors import DataLayerError, DataSourceError

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._output.gis.geojson import point_features, route_features
from mctp._output.wording.captions import osm_credit, plan_summary, storable

_POINT, _LINE, _LINES = 1, 2, 5  # in WKB


def write_gpkg(plan: Plan, file: BinaryIO) -> None:
    about = plan_summary(plan) + f". {osm_credit()}" * model_of(plan.problem).travel.on_streets
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        try:
            _add_layer(path, "routes", "MultiLineString", list(route_features(plan)), about)
            _add_layer(path, "places", "Point", list(point_features(plan)), about)
        except (DataLayerError, DataSourceError) as error:
            raise OSError(f"its draft in {Path(folder).parent} failed; is that disk full?") from error
        file.write(path.read_bytes())


def _add_layer(path: Path, name: str, kind: str, features: list[dict[str, Any]], about: str) -> None:
    fields = dict.fromkeys(key for feature in features for key in feature["properties"])
    columns = {key: [feature["properties"].get(key) for feature in features] for key in fields}
    raw.write(
        str(path),
        np.array([_wkb(feature["geometry"]) for feature in features], dtype=object),
        [_array(column, as_text=key in ("id", "base", "watched_from")) for key, column in columns.items()],
        list(columns),
        field_mask=[np.array([value is None for value in column]) for column in columns.values()],
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        crs="EPSG:4326",
        dataset_options={"VERSION": "1.2"},  # which older releases of QGIS open without a warning
        layer_options={"DESCRIPTION": about},
    )
    if not read_info(path, layer=name)["capabilities"]["fast_spatial_filter"]:
        raise DataLayerError("no spatial index")  # GDAL adds it last, and is silent if it cannot


def _array(column: list[Any], *, as_text: bool) -> Any:
    if as_text or any(isinstance(value, str) for value in column) or all(value is None for value in column):
        return np.array([storable(str(value)) for value in column], dtype=object)
    return np.array([False if value is None else value for value in column])


def _wkb(geometry: dict[str, Any]) -> bytes:
    if geometry["type"] == "Point":
        return struct.pack("<BI2d", 1, _POINT, *geometry["coordinates"])
    lines = [geometry["coordinates"]] if geometry["type"] == "LineString" else geometry["coordinates"]
    parts = (
        struct.pack("<BII", 1, _LINE, len(line)) + np.array(line, dtype="<f8").tobytes() for line in lines
    )
    return struct.pack("<BII", 1, _LINES, len(lines)) + b"".join(parts)
