"""Travel along real streets: from an OpenStreetMap extract or an OSMnx graph to road distances and paths."""

from mctp._streets.attach import streets_for
from mctp._streets.reading.amenities import extract_places
from mctp._streets.street_map import mode_of

__all__ = ["extract_places", "mode_of", "streets_for"]
