"""Whole HTTP steps beside their yardsticks. docs/performance.md has the method and the figures."""
