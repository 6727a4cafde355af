"""Jobs for the core's annealer, their budget, and the threads that run them."""
