"""Models whose prior the user states."""
