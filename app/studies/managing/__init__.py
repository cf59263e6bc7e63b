"""Creating, changing, exporting and deleting studies, and who may open them."""
