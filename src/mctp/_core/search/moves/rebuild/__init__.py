"""Ruin and recreate. `ruin_recreate` is the move, and the rest are its steps."""
