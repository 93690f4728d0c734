"""What all computing shares: the thread pool, the cache and the random streams."""
