"""Credits to come. A forecast stores nothing, and has no bearing on runs, gaps or the ledger."""
