"""Checks of a study's model against its results. They warn and hold back a stop, and change no belief."""
