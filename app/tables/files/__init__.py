"""A file's bytes become a table of text cells."""
