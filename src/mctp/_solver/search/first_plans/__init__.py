"""The plans that a search begins with. `plans` gathers them."""
