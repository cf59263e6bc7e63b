"""A study whose prior is learned: a space, evidence, a belief and an aim, put together."""
