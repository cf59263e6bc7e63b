"""Unrelated alternatives that share one prior, which is learned from their own results."""
