"""The text of a cell becomes a number or a time."""
