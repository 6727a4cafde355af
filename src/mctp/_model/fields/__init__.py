"""What a caller may say of a place, a vehicle or a problem, and how each value is checked."""
