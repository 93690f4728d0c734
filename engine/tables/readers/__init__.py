"""One module a file format: from bytes to a grid of cells."""
