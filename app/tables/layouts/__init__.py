"""Stage 2, layout: where in a grid of text the table is, and which of its rows hold data."""
