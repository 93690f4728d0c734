"""Compiled, serial solvers for one batch of members. They allocate nothing and release the GIL."""
