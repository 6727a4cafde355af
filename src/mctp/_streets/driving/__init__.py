"""The best legal drives on a network, and their directions."""
