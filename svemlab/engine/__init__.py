"""The computing half of SVEM Lab."""
