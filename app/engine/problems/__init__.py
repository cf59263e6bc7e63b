"""What is chosen in the end: an alternative, a portfolio or a path."""
