"""From a problem to a plan, or to a bound on its cost."""
