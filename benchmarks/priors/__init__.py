"""Learned priors, noise that differs, and blocks, on simulated lists of alternatives."""
