"""A route sheet that mctp wrote, and a planner has edited, back to routes."""
