"""From another coordinate system to latitudes and longitudes."""

import contextlib
import re
from importlib.util import find_spec
from typing import Any

import numpy as np

from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.messages import shown, warn
from mctp._support.types import Floats

_CODE = re.compile(r"(?:EPSG:+)?(\d{4,6})", re.IGNORECASE)
_LIKE_WGS_84 = {4326, 4979, 4258, 4269, 4674, 4283, 4167, 4612, 4617, 6318, 6668, 7844}  # within 2 m


def in_degrees(points: Floats) -> bool:
    """Whether all could be (lon, lat)."""
    return bool((np.abs(points) <= (180, 90)).all())


def is_wgs_84(crs: Any) -> bool:
    return (
        _code(crs) in _LIKE_WGS_84 or re.fullmatch(r"WGS[ -]?84|(OGC:)?CRS:?84", str(crs), re.I) is not None
    )


def is_projected(crs: Any) -> bool:
    """As far as its code tells. Those of other datums in degrees lie in one range."""
    return _code(crs) not in range(4000, 5000) and not is_wgs_84(crs)


def to_lon_lat(points: Floats, crs: Any, source: object) -> Floats:
    """From (x, y). A point that has no place on the Earth becomes inf."""
    if is_wgs_84(crs):
        return points
    if not is_projected(crs) and in_degrees(points) and not find_spec("pyproj"):
        warn(f"{source}: taking {crs} for WGS 84, which may be some 100 m off; the gis extra converts it")
        return points
    pyproj = require("pyproj", extra="gis", purpose=f"converting from {crs!s:.40}")
    was_online = pyproj.network.is_network_enabled()
    try:
        pyproj.network.set_network_enabled(False)
        system = pyproj.CRS.from_user_input(crs)
        if not (system.is_projected or system.is_geographic):
            raise InputError(f"the coordinate system {shown(system.name)} is not one of a map; give --crs")
        if system.is_projected and in_degrees(points):
            warn(f"{source}: it seems to hold degrees, but {system.name} is projected; is it EPSG:4326?")
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
        converted = np.column_stack(transformer.transform(*points.T.tolist()))
        if _lacks_datum_shift(pyproj, transformer, system):
            warn(
                f"{source}: no shift is known here from the datum of {system.name} to WGS 84, so the places "
                "may be hundreds of metres off; give a newer code for that system with --crs, or export in "
                "EPSG:4326"
            )
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{shown(str(crs))} is no known coordinate system; give a code such as EPSG:31983"
        ) from error
    finally:
        pyproj.network.set_network_enabled(was_online)
    return np.asarray(converted.round(9), dtype=np.float64)


def _lacks_datum_shift(pyproj: Any, transformer: Any, system: Any) -> bool:
    """A datum on the ellipsoid of WGS 84 is a modern one, and needs none."""
    with contextlib.suppress(pyproj.exceptions.ProjError):  # where there was no choice
        transformer = transformer.get_last_used_operation()
    is_modern = system.ellipsoid is not None and system.ellipsoid.semi_major_metre == 6_378_137
    return "ballpark" in transformer.description.casefold() and not is_modern


def _code(crs: Any) -> int | None:
    code = _CODE.fullmatch(str(crs).strip())
    return int(code[1]) if code else None
