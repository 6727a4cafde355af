"""Places tables, from their headings and cells to a draft."""
