"""One route as it is driven: its visits, legs and times, and the rules that it keeps by itself."""
