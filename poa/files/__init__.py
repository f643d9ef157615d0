"""Reads the files that users send."""
