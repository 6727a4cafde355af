"""When a route gets where, from parts that join in constant time."""
