"""The versions of mctp's own JSON formats."""

# Version 2 added the clock, the objectives and several bases, and 3 fleets, loads, breaks and rounds.
# A file gets the lowest version that holds it.
LATEST_VERSION = 3
