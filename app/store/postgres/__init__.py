"""Postgres as it is hosted: behind a pooler, with standbys, and over a network that fails."""
