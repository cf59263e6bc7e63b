"""What a study claims, held against the truth."""
