"""Requests and answers for managing a study: its targets, its tokens and its export."""
