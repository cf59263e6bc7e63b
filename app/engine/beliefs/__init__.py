"""What is known about the targets, and how a measurement would move it."""
