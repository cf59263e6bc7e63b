"""Gaussian-process priors over features: what the user fixes stays fixed, and the rest is learned."""
