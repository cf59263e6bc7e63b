"""What an experimenter sets, and the rules that a combination of those settings must meet."""
