"""What a study has learned, in the user's names: predictions, effects and diagnostics."""
