"""A request becomes the engine's objects. This is the one place that branches on the kind of study."""
