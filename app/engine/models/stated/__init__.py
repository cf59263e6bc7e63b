"""Models whose prior the user states, or leaves flat. At most the noise level is learned."""
