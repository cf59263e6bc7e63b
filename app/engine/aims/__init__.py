"""What a set of outcomes is worth. Larger is better."""
