"""Whatever may lower or stop credits leaves a record in the archive, which a restored database must catch up with."""
