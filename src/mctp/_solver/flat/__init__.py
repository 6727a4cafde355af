"""From a problem to the flat arrays that the core works on."""
