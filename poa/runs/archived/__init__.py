"""Runs as the archive holds them."""
