"""The roads as a graph, with its legal turns and the points at which places meet it."""
