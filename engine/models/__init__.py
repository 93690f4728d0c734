"""Learners, their predictions, and the tests of them."""
