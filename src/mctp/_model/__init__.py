"""Places, fleet, rules and travel; the problem that they make; and the plans that keep it."""
