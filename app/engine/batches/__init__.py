"""Several measurements at once, under the rules of a real plate, or named by the user."""
