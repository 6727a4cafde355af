"""From a file to bytes, text or rows of cells, whatever they mean."""
