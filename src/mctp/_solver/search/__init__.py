"""The default search. `driver` is the method, and the anneals are in `mctp._core.search`."""
