"""The region as arrays: its polytope, its grid of steps, and the solver."""
