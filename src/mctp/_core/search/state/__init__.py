"""The routes that the search edits."""
