"""A plan for GIS programs and navigation devices."""
