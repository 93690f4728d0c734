"""Space-filling rounds."""
