"""Stage 1, cells: a file's bytes become a grid of text. Nothing here knows what a cell means."""
