"""A replication that never ends, in a module that a spawned process imports quickly."""

import threading


def never_ending(marker, subject, rng):
    marker.touch()
    threading.Event().wait()
