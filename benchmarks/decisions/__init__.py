"""How good is the final choice, against other tools? See docs/decisions.md."""
