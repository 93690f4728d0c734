"""The web server and its script."""
