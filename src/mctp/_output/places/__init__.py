"""A problem's places as a table."""
