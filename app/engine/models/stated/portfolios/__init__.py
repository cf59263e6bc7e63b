"""Portfolios under a stated prior, which has low rank and so stays exact for any number of them."""
