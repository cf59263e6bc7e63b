"""Simulations, which show what a budget or a policy would achieve before anything is measured."""
