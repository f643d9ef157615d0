"""Every SQL table, the connection to the database, and the archive."""
