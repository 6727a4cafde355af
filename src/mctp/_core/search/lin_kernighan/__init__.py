"""Lin-Kernighan on one route, apart from the anneal."""
