"""Opening the files that hold a map."""
