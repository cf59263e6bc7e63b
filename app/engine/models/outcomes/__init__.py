"""Results as they really come: failed, past a limit, bounded, skewed, botched, or several at once."""
