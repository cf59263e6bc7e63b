"""Spreadsheets in and out: files become rows of the request schemas, and answers become CSV."""
