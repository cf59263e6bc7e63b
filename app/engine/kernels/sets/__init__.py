"""The kernel on sets of items, for portfolios that are generated or listed."""
