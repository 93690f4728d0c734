"""Drawing recipes uniformly from the region."""
