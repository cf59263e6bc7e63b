"""Reserving measurements and recording their results."""
