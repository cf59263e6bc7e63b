"""What to measure next: one small file per policy, and one registry."""
