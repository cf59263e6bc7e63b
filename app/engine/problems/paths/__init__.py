"""Choose a path through a graph whose edges are the targets."""
