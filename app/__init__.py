"""Nextmeasure: what to measure next, by exact knowledge gradients."""

__version__ = "0.1.0"
