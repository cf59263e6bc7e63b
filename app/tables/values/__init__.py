"""Stage 4, values: the text of a cell becomes a number, a time or a name.

The earlier stages also ask here what a cell looks like, as evidence.
"""
