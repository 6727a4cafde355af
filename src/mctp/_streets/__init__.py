"""Travel along real streets: from an OpenStreetMap extract or an OSMnx graph to road distances and paths."""

from mctp._streets.amenities import extract_places
from mctp._streets.attach import on_streets

__all__ = ["extract_places", "on_streets"]
