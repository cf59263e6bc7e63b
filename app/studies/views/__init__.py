"""Answers that read a study and change nothing."""
