"""Nextmeasure: what to measure next, by exact knowledge gradients."""
