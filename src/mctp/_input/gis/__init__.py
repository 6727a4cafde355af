"""GIS layers as places tables."""
