"""A problem: its places, its vehicles, how they travel, and the duties that are owed."""
