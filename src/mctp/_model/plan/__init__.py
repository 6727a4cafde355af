"""Routes together: which duties they serve, their check, and the plan that has passed it."""
