"""Spaces of factors or features under constraints: listed where that can be done, and searched where not."""
