"""Portfolios: sets of items, whose values correlate through the items that they share."""
