"""GeoPackages and Shapefiles, through pyogrio.

GDAL picks a driver by the content, and some drivers open whatever a file names. So it gets only a copy that
is known to be what its extension says.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any

from mctp._input.files.archives import unzipped
from mctp._input.gis.dbf import deleted_records, with_known_encoding
from mctp._input.gis.features import Feature
from mctp._input.tables.frame_table import column_cells
from mctp._input.tables.headers import header_score
from mctp._input.tables.terms import Terms
from mctp._support.errors import InputError, listing
from mctp._support.extras import require
from mctp._support.limits import limit_bytes, limit_places
from mctp._support.messages import shown
from mctp._support.text import read_bytes

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\s*\([\w ,]*\)', re.IGNORECASE)
_OPENS_FILES = re.compile(r"nadgrids|geoidgrids|PARAMETERFILE|PROJ4_GRIDS|\binit=", re.IGNORECASE)

_Layers = dict[str, tuple[Path, str | None]]  # by name: the copy, and the layer in it


def gis_features(file: Path, layer: str | None, terms: Terms) -> tuple[list[Feature], str | None]:
    """And their coordinate system."""
    pyogrio = require("pyogrio", extra="gis", purpose=f"reading {file.suffix}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, warnings.catch_warnings():
        # GDAL's remarks name the copy, and concern nothing that is used here.
        warnings.filterwarnings("ignore", module="pyogrio")
        try:
            layers = (_geopackage if file.suffix.lower() == ".gpkg" else _shapefiles)(file, Path(folder))
            chosen = _chosen(pyogrio, layers, layer, file, terms)
            crs, features = _read(pyogrio, chosen)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # of GDAL, SQLite or a codec
            raise InputError(f"it is damaged ({str(error).replace(folder, '')[:200]})") from error
    if crs and _OPENS_FILES.search(crs):
        if terms.crs is None:
            raise InputError("its coordinate system refers to other files; name it with --crs")
        crs = None
    return features, crs


def _geopackage(file: Path, folder: Path) -> _Layers:
    if not (content := read_bytes(file)).startswith(_SQLITE):
        raise InputError("it is damaged, or is no GeoPackage")
    (copy := folder / "copy.gpkg").write_bytes(content)
    # While a program has the file open, what it has saved lies beside it.
    for ending in ("-wal", "-journal"):
        if (beside := Path(f"{file.resolve()}{ending}")).is_file():
            Path(f"{copy}{ending}").write_bytes(read_bytes(beside))
    with closing(sqlite3.connect(copy)) as database:
        if database.execute("PRAGMA application_id").fetchone()[0] >> 16 != int.from_bytes(b"GP"):
            raise InputError("it is damaged, or is no GeoPackage")
        database.execute("PRAGMA journal_mode = DELETE").fetchall()
        schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
        for kind, name, page, sql in schema:
            is_virtual = kind == "table" and (not page or "VIRTUAL" in sql.upper().split()[:2])
            is_own_view = kind == "view" and name.lower().startswith("gpkg")
            if is_own_view or (is_virtual and not _SPATIAL_INDEX.fullmatch(sql)):
                raise InputError(
                    f"its table {shown(name)} is computed; export the layer to a file of its own"
                )
        stored = {name for kind, name, _, _ in schema if kind == "table"}
        listed = database.execute(
            "SELECT table_name FROM gpkg_contents WHERE data_type = 'features'"
        ).fetchall()
    return {name: (copy, name) for (name,) in listed if name in stored}


def _shapefiles(file: Path, folder: Path) -> _Layers:
    if file.suffix.lower() == ".zip":
        parts = unzipped(read_bytes(file), lambda name: name.endswith(_PARTS))
    else:
        parts = {file.name: read_bytes(file)}
        for path in (file.with_suffix(case(part)) for part in _PARTS[1:] for case in (str.lower, str.upper)):
            if path.is_file():
                parts[path.name] = read_bytes(path)
                limit_bytes(sum(map(len, parts.values())))
    by_stem: dict[PurePosixPath, dict[str, bytes]] = {}
    for name, content in parts.items():
        member = PurePosixPath(name)
        by_stem.setdefault(member.with_suffix(""), {})[member.suffix.lower()] = content
    layers: _Layers = {}
    for number, (stem, files) in enumerate(by_stem.items()):
        if ".shp" not in files:
            continue
        if lacking := [part for part in _PARTS[:3] if part not in files]:
            raise InputError(f"the Shapefile {shown(stem.name)} lacks its {' and '.join(lacking)} file")
        shapes = files[".shp"]
        if not shapes.startswith(_SHAPEFILE) or 2 * int.from_bytes(shapes[24:28]) > len(shapes):
            raise InputError(f"the Shapefile {shown(stem.name)} is damaged or cut short")
        files[".dbf"], files[".cpg"] = with_known_encoding(files[".dbf"], files.get(".cpg", b""))
        for part in filter(files.get, files):
            (folder / f"{number}{part}").write_bytes(files[part])
        layers[str(stem) if stem.name in layers else stem.name] = folder / f"{number}.shp", None
    return layers


def _chosen(
    pyogrio: Any, layers: _Layers, name: str | None, file: Path, terms: Terms
) -> list[tuple[Path, str | None]]:
    """The one that is named, or the only one, or all those that have roles."""
    if not layers:
        raise InputError(
            f"it holds no {'Shapefile' if file.suffix.lower() == '.zip' else 'layer of features'}"
        )
    if name in layers or (name is None and len(layers) == 1):
        return [layers[name or next(iter(layers))]]
    if name is None and terms.layer_role is None:
        fields = {each: pyogrio.read_info(each[0], layer=each[1])["fields"] for each in layers.values()}
        if with_roles := [each for each, names in fields.items() if header_score(list(names), terms)[0]]:
            return with_roles
    cause = f"it has no layer {shown(name)}" if name else "it has several layers"
    raise InputError(f"{cause}; choose among {listing(layers)}, as in {file.name}#{next(iter(layers)):.60}")


def _read(pyogrio: Any, layers: list[tuple[Path, str | None]]) -> tuple[str | None, list[Feature]]:
    systems, features = set(), list[Feature]()
    for path, layer in layers:
        stated = pyogrio.read_info(path, layer=layer)["features"]
        limit_places(len(features) + stated)
        about, _, shapes, columns = pyogrio.raw.read(
            path, layer=layer, force_2d=True, datetime_as_string=True
        )
        if len(shapes) < stated and path.suffix == ".shp":
            stated -= deleted_records(path.with_suffix(".dbf").read_bytes())
        if len(shapes) < stated:
            raise InputError(f"it is damaged: only {len(shapes):,} of its {stated:,} features can be read")
        systems.add(about["crs"])
        features += _features(shapes, list(about["fields"]), columns)
    if len(systems) > 1:
        raise InputError(
            "its layers have different coordinate systems; give each to `mctp places` as FILE#LAYER"
        )
    return systems.pop(), features


def _features(shapes: Any, headings: list[str], columns: Any) -> Iterator[Feature]:
    cells = [column_cells(column, heading) for heading, column in zip(headings, columns, strict=True)]
    for shape, *values in zip(shapes, *cells, strict=True):
        yield Feature(shape, dict(zip(headings, values, strict=True)))
