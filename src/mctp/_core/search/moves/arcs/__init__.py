"""The exchange of arcs: `exchange` finds one, and `splice` prices and makes it."""
