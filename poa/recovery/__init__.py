"""Backing up, restoring, and bringing a restored database level with the archive."""
