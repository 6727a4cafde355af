"""mctp's own JSON and pickles, both ways. No other room knows of their versions."""
