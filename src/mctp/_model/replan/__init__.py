"""What has happened so far in a shift, and what is then left of its problem."""
