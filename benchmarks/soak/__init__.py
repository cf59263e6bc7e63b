"""Observations from retrying clients, through crashes and failovers, checked against what is stored."""
