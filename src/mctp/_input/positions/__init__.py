"""Positions as people and GIS programs write them."""
