"""The cached steps from a study to its answers."""
