"""Formats that hold a whole problem or plan: mctp's JSON, TSPLIB and VRPLIB."""
