"""The paper's heuristics. `driver` is the method, and the work is done in `mctp._core.paper`."""
