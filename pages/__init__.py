"""One module a step. Pages lay out; the engine computes."""
