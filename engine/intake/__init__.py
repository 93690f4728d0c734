"""From a table to a new study, or to results for an old one. Every guess lives here."""
