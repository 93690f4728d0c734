"""What the command line and Python callers get: tables, and the files of a whole round."""
