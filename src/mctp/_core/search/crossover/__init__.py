"""Edge assembly crossover, which also merges the regions of threads."""
