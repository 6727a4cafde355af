"""The parts of the default search."""
