"""What the pages are built from: the session, background jobs and shared widgets."""
