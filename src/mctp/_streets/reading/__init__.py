"""From an extract or a graph to roads, and to places."""
