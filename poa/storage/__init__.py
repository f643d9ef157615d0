"""The SQL database: what changes and must be consistent. Each topic keeps its own tables."""
