"""Matrices of distances and driving times."""
