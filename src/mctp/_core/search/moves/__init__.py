"""The edits that an anneal tries. `move` is what they have in common."""
