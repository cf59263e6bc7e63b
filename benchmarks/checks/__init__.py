"""How often the checks warn: where the model is right, and where it is wrong."""
