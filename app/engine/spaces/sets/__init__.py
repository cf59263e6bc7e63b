"""Sets of items that meet constraints on size, price and company."""
