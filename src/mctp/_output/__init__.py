"""From a problem or a plan to files and pictures."""
