"""Reshapes what a file holds into a plain table: one header, and a column for each reading."""
