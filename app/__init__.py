"""Nextmeasure: what to measure next, by exact knowledge gradients."""

from app.moved import keep_old_paths

__version__ = "0.1.4"

keep_old_paths()
