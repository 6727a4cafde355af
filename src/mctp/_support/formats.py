"""The versions of mctp's own JSON formats."""

FORMAT_VERSION = 1
