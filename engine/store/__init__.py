"""Saved studies and their history."""
